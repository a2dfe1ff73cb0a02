import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { directedDrift } from '../../marl/adversaries/parameters.js';
import { insider } from '../../marl/adversaries/insider.js';
import { steering } from '../../marl/adversaries/steering.js';
import type { EnvSpec } from '../../envs/env.js';
import { parseSpec } from '../../envs/spec.js';
import { InputError } from '../../errors.js';
import type { Adversary } from '../../marl/core/adversary.js';
import type { AttackSurface } from '../../marl/adversaries/surface.js';
import { takeover } from '../../marl/adversaries/takeover.js';
import {
  checkFits,
  fitTo,
  readTeam,
  reviveTeam,
  weightsSha256,
  type Directing,
  type StoredTeam,
} from './team-file.js';

/** Of type `type`, from 0. A folder written by `phalanx attack` has one. */
export function attackerFileName(type: number): string {
  return `attacker-${type + 1}.safetensors`;
}

/** The attackers' files in a run folder, in the order of their types. */
export function attackerFiles(folder: string): string[] {
  if (!existsSync(folder) || !statSync(folder).isDirectory()) return [];
  const count = readdirSync(folder).filter((name) => /^attacker-\d+\.safetensors$/.test(name)).length;
  return Array.from({ length: count }, (_, type) => join(folder, attackerFileName(type)));
}

/** `path` is an attacker's file, or a folder with one attacker. */
export function readAttacker(path: string): StoredTeam {
  const files = existsSync(path) && statSync(path).isDirectory() ? attackerFiles(path) : [path];
  if (files.length === 0)
    throw new InputError(
      `${path} holds no attacker. "phalanx attack" and runs with adversary types save them.`,
    );
  if (files.length > 1)
    throw new InputError(`${path} holds ${files.length} attackers. Name one, such as ${files[0]}.`);
  const stored = readTeam(files[0]);
  if (stored.victims === undefined && stored.directing === undefined)
    throw new InputError(`${files[0]} holds a team, not an attacker.`);
  return stored;
}

/** The name by which training and evaluation know that they meet the same attacker. */
export function attackerKey(stored: StoredTeam): string {
  return `attacker:${weightsSha256(stored)}`;
}

export function surfaceOf(directing: Directing, env: EnvSpec): AttackSurface {
  if (directing.controls === 'actions') return insider(env, directing.victims);
  return directing.controls === 'observations'
    ? steering(env, directing, directing.choiceCount)
    : directedDrift(env, directing.ranges, directing.stride);
}

/**
 * A saved attacker as an adversary. Every agent is its victim in turn, unless `only` names the victims. Its network
 * is made when first needed.
 */
export function savedAdversary(
  stored: StoredTeam,
  name: string,
  only?: readonly number[],
): Adversary & { dispose(): void } {
  let revived: ReturnType<typeof reviveTeam> | undefined;
  const { directing, victims = 1 } = stored;
  const adversaryIn = (spec: EnvSpec): Adversary => {
    const subject = `The attacker ${name}`;
    if (directing) checkFits(subject, parseSpec(stored.env, name), spec);
    revived ??= reviveTeam(directing ? stored : fitTo(subject, stored, spec));
    return directing
      ? surfaceOf(directing, spec).adversary(revived.team, false)
      : takeover(revived.team, { victims: only ?? victims, order: 'turns' });
  };
  return {
    check: (spec) => adversaryIn(spec).check?.(spec),
    takesOver: () => directing === undefined || directing.controls === 'actions',
    start: (spec, episodes) => adversaryIn(spec).start(spec, episodes),
    dispose() {
      revived?.dispose();
      revived = undefined;
    },
  };
}

/** The folder of a run in which `evaluate` keeps the attackers that it trains. */
export const FRESH_ATTACKS = 'attacks';
