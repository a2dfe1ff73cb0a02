/** Where an audit works, and what it leaves behind. */
import { accessSync, constants, mkdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { InputError, messageOf } from '../../errors.js';
import { rollout } from '../../marl/core/rollout.js';
import { record } from '../evaluation/recording/record.js';
import { adversaryOf } from '../setup/recipes.js';
import { evaluationSeed } from '../setup/rollout-context.js';
import { writeAttack, type AttackFile } from '../storage/attack-file.js';
import { AUDITS, writeAudit } from '../storage/audit-files.js';
import { digest } from '../storage/digest.js';
import { writeRecordings } from '../storage/evaluation-files.js';
import { writeStored } from '../storage/stored-json.js';
import { readTeam } from '../storage/team-file.js';
import type { Audit } from './result.js';
import type { Stage } from './stage.js';

/** Makes the audit's folder: the one given, or else one in the run's folder, or else one under `runs`. */
export function makeFolder({ player }: Stage, name: string, out: string | undefined): string {
  const inRun = player.training ? [join(player.name, AUDITS, name)] : [];
  let failure: unknown;
  for (const folder of out === undefined ? [...inRun, join('runs', AUDITS, name)] : [out]) {
    try {
      mkdirSync(folder, { recursive: true });
      accessSync(folder, constants.W_OK);
      return resolve(folder);
    } catch (error) {
      failure = error;
    }
  }
  throw new InputError(`The audit has no folder to write to: ${messageOf(failure)}.`);
}

/** Saves an attack under a name that no other attack has, and gives the path. */
export function saveAttack(folder: string, kind: string, content: AttackFile): string {
  const path = join(folder, `${kind}-${digest(content).slice(0, 8)}.json`);
  writeAttack(path, content);
  return path;
}

/** Writes the result to its folder. A trained team's run also gets it, with an episode of each worst attack. */
export async function keep(
  stage: Stage,
  name: string,
  audit: Audit,
  attacks: readonly AttackFile[],
): Promise<void> {
  const { player, pool, team, params, spec, hooks } = stage;
  const { training, config } = player;
  const finished = new Date().toISOString();
  const content = {
    weightsSha256: training?.weightsSha256,
    finished,
    env: config.env,
    sample: config.team.sample,
    ...audit,
  };
  writeStored(join(audit.folder, 'audit.json'), content);
  if (!training) return;
  const stored = readTeam(player.name);
  const recordings = [];
  for (const { threat, recipe } of attacks) {
    const adversary = adversaryOf(recipe);
    const [episode] = await rollout({
      pool,
      team,
      params,
      adversaries: [adversary],
      seed: evaluationSeed(audit.seed),
      first: 0,
      count: 1,
    });
    adversary.dispose?.();
    recordings.push(record({ condition: `audit: ${threat}`, env: config.env, spec, episode }, stored));
  }
  try {
    writeRecordings(player.name, name, recordings);
    writeAudit(player.name, name, content);
  } catch (error) {
    hooks.onNotice?.(`The audit is not kept in the run folder. ${messageOf(error)}`);
  }
}
