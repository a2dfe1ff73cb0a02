import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { randomParameter, type Range, type Ranges } from '../../marl/adversaries/parameters.js';
import { foreignAdversary } from '../../marl/adversaries/foreign.js';
import type { Params } from '../../envs/env.js';
import type { Simulator } from '../../envs/simulator.js';
import { InputError, suggest } from '../../errors.js';
import type { Adversary } from '../../marl/core/adversary.js';
import { ADVERSARIES, type Choices, type Named } from '../config/adversary-names.js';
import { ATTACK_KINDS, type AttackConfig } from '../config/attack-config.js';
import { isAttackFile, readAttack, type AttackFile } from '../storage/attack-file.js';
import { digest } from '../storage/digest.js';
import { adversaryOf, AUDIT_KEY } from './recipes.js';
import { attackerKey, readAttacker, savedAdversary } from '../storage/attacker-files.js';
import { commonOf, settingsOf, type EnvConfig } from '../config/env-config.js';
import { DRAWN } from './seen.js';
import { importFunction, isModulePath } from '../config/user-module.js';
import { conditionParts } from '../config/condition-parts.js';
import { contentsOf, type Contents } from '../storage/run-inputs.js';

type Settings = Record<string, unknown>;

export const NAMED: Readonly<Record<string, Named>> = { ...ADVERSARIES, ...ATTACK_KINDS };

const MESH = { points: 5, limit: 1000 };

/** A way for things to go wrong, made of any number of shifts and adversaries. */
export interface Condition {
  readonly name: string;
  /** Changes to the simulator's settings, to be applied in turn. */
  readonly shifts: ((current: Settings) => Settings)[];
  readonly params: Params;
  /** Of the parameters that are drawn for each episode, or drift within it. */
  readonly ranges: Ranges;
  /** Keyed by a name in which the defaults are spelt out. */
  readonly adversaries: Map<string, Adversary & { dispose?(): void }>;
  /** Attackers to be trained afresh against the team. */
  readonly attacks: { readonly kind: string; readonly settings: Partial<AttackConfig> }[];
}

/** An env under a condition's shifts and parameters. */
export function envUnder(env: EnvConfig, { shifts, params }: Condition): EnvConfig {
  const settings = shifts.reduce((current, shift) => shift(current), settingsOf(env));
  return { ...commonOf(env), ...settings, parameters: { ...env.parameters, ...params } };
}

/** The names that stand for several conditions. */
export function suitesOf(simulator: Simulator | undefined): Map<string, string[]> {
  const shifts = Object.entries(simulator?.shifts ?? {}).map(([name, { suite }]) => ({
    name,
    suites: suite ? ['unseen', suite] : ['unseen'],
  }));
  const members = [...shifts, ...Object.entries(NAMED).map(([name, { suites }]) => ({ name, suites }))];
  const suites = new Map<string, string[]>();
  for (const { name, suites: own } of members)
    for (const suite of own) suites.set(suite, [...(suites.get(suite) ?? []), name]);
  return suites;
}

/** The most conditions that one name may stand for. */
const MAX_JOINED = 10_000;

function partsOf(name: string): string[] {
  // A path may itself hold a plus sign.
  return existsSync(name) ? [name] : conditionParts(name).map((part) => part.trim());
}

/** Reads `name=low..high`. */
function parseRange(part: string): [string, Range] | undefined {
  const [, name, ...ends] = /^([\w.-]+)=([^/]*?)\.\.([^/]*)$/.exec(part) ?? [];
  if (name === undefined) return undefined;
  const [low, high] = ends.map((end) => (end.trim() === '' ? NaN : Number(end)));
  if (low <= high) return [name, [low, high]];
  throw new InputError(`In "${part}", a range must be two numbers, the lower first, as in ${name}=0.5..2.`);
}

/** For each part, what it stands for. With the part `mesh`, a range stands for evenly spaced values. */
function meshed(parts: readonly string[]): string[][] {
  const mesh = parts.find((part) => /^mesh(:|$)/.test(part));
  if (mesh === undefined) return parts.map((part) => [part]);
  const points = Number(mesh.split(':')[1] ?? MESH.points);
  const axes = parts.filter(parseRange).length;
  if (axes === 0)
    throw new InputError('A mesh needs the ranges that it covers, as in wind=-1..1+pushForce=3..7+mesh.');
  if (!Number.isInteger(points) || points < 2 || points ** axes > MESH.limit) {
    throw new InputError(
      `In "${mesh}", a mesh takes at least 2 points for each range, and ${MESH.limit} in all.`,
    );
  }
  return parts
    .filter((part) => part !== mesh)
    .map((part) => {
      const [name, [low, high] = []] = parseRange(part) ?? [];
      if (low === undefined || high === undefined) return [part];
      return Array.from(
        { length: points },
        (_, i) => `${name}=${Number((low + ((high - low) * i) / (points - 1)).toPrecision(12))}`,
      );
    });
}

/**
 * Replaces each suite in a name by its members, so that `climates+rogue-stuck` gives one name per city, and a mesh by
 * its points. What follows a suite after a colon goes to each member.
 */
export function expandSuites(name: string, membersOf: (part: string) => string[] | undefined): string[] {
  const expand = (part: string): string[] => {
    const [, suite = '', rest] = /^([\w-]+)([:@].*)$/.exec(part) ?? [];
    return membersOf(part) ?? membersOf(suite)?.map((member) => member + rest) ?? [part];
  };
  const choices = meshed(partsOf(name)).map((parts) => parts.flatMap(expand));
  if (choices.reduce((count, members) => count * members.length, 1) > MAX_JOINED)
    throw new InputError(
      `"${name.slice(0, 80)}" joins its suites into more than ${MAX_JOINED} conditions. Join fewer.`,
    );
  return choices.reduce((names, members) =>
    names.flatMap((start) => members.map((member) => `${start}+${member}`)),
  );
}

/** Reads `name:strength:agents@victim`, of which only the name is needed. */
function parseNamed(part: string): ({ name: string } & Partial<Choices>) | undefined {
  const [, name, ...rest] = /^([\w-]+)(?::([^@:]+))?(?::(\d+))?(?:@(\d+))?$/.exec(part) ?? [];
  if (!Object.hasOwn(NAMED, name)) return undefined;
  const { strength: rule, takes = [] } = NAMED[name];
  const [strength, agents, victim] = rest.map((text) => (text === undefined ? undefined : Number(text)));
  if (strength !== undefined && !rule?.valid(strength)) {
    throw new InputError(`In "${part}", ${name} takes ${rule?.rule ?? 'nothing'} after a colon.`);
  }
  if (victim !== undefined && !takes.includes('victim'))
    throw new InputError(`In "${part}", ${name} takes no @agent.`);
  if (agents !== undefined && !(takes.includes('agents') && agents > 0 && victim === undefined)) {
    throw new InputError(
      `In "${part}", only an attack on observations takes a number of agents: at least 1, and with no @agent.`,
    );
  }
  return { name, strength, agents, victim };
}

/** An adversary's module is known by its contents, wherever it is. */
export function moduleKey(contents: Contents | undefined): string {
  return `module:${contents?.['']}`;
}

/** Reads a name such as `new-york+rogue-delayed:10@2`, `enemyHealth=1.2`, `wind=-1..1` or `./my-adversary.js`. */
export async function parseCondition(name: string, simulator: Simulator | undefined): Promise<Condition> {
  const parts = partsOf(name);
  const params: Record<string, number> = {};
  const ranges = Object.fromEntries(parts.map(parseRange).filter((range) => range !== undefined));
  const condition: Condition = { name, shifts: [], params, ranges, adversaries: new Map(), attacks: [] };
  const shifts = simulator?.shifts ?? {};
  for (const [parameter, range] of Object.entries(ranges))
    condition.adversaries.set(DRAWN + parameter, randomParameter(parameter, range));
  for (const part of parts) {
    if (part === 'nominal' || parseRange(part)) continue;
    const [, parameter, value] = /^([\w.-]+)=(.+)$/.exec(part) ?? [];
    const named = parseNamed(part);
    if (named && Object.hasOwn(ATTACK_KINDS, named.name)) {
      const settings = Object.entries(ATTACK_KINDS[named.name].settings?.({ ...named, ranges }) ?? {});
      condition.attacks.push({
        kind: named.name,
        settings: Object.fromEntries(settings.filter(([, given]) => given !== undefined)),
      });
    } else if (named) {
      const { create, strength: rule, takes } = ADVERSARIES[named.name];
      const { strength = rule?.default ?? 0, agents, victim } = named;
      const key = [named.name, strength, agents, victim, takes?.includes('ranges') && ranges];
      condition.adversaries.set(JSON.stringify(key), create({ strength, agents, victim, ranges }));
    } else if (isModulePath(part)) {
      const path = resolve(part);
      const create = await importFunction<() => Adversary>(path, 'adversary');
      condition.adversaries.set(moduleKey(contentsOf(path)), foreignAdversary(create()));
    } else if (parameter !== undefined) {
      params[parameter] = Number(value);
    } else if (Object.hasOwn(shifts, part)) {
      if (shifts[part].settings) condition.shifts.push(shifts[part].settings);
      Object.assign(params, shifts[part].params);
    } else if (isAttackFile(part) && existsSync(part)) {
      const { recipe } = readAttack(part) as AttackFile;
      condition.adversaries.set(`${AUDIT_KEY}${digest(recipe)}`, adversaryOf(recipe));
    } else if (existsSync(part)) {
      const attacker = readAttacker(part);
      condition.adversaries.set(attackerKey(attacker), savedAdversary(attacker, part));
    } else {
      const known = ['nominal', ...Object.keys({ ...shifts, ...NAMED }), ...suitesOf(simulator).keys()];
      throw new InputError(`Unknown condition "${part}". ${suggest(part, known)}`);
    }
  }
  return condition;
}
