import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import {
  delayedFault,
  intermittentFault,
  randomFault,
  rogueTeammate,
  stuckFault,
  worstFault,
} from '../adversaries/rogue.js';
import { sensorNoise } from '../adversaries/sensor-noise.js';
import type { Params } from '../envs/env.js';
import type { Simulator } from '../envs/simulator.js';
import { InputError, suggest } from '../errors.js';
import type { Adversary } from '../marl/adversary.js';
import { ATTACK_KINDS } from './attack-config.js';
import { attackerKey, readAttacker, savedAdversary } from './attacker-files.js';
import { importFunction, isModulePath } from './user-module.js';

type Settings = Record<string, unknown>;

/** A way for things to go wrong, made of any number of shifts and adversaries. */
export interface Condition {
  readonly name: string;
  /** Changes to the simulator's settings, to be applied in turn. */
  readonly shifts: ((current: Settings) => Settings)[];
  readonly params: Params;
  /** Keyed by a name in which the defaults are spelt out. */
  readonly adversaries: Map<string, Adversary & { dispose?(): void }>;
  /** Kinds of attacker to be trained afresh against the team. */
  readonly attacks: string[];
}

interface AdversaryEntry {
  readonly description: string;
  /** What may follow the name after a colon. */
  readonly strength?: { readonly default: number; readonly rule: string; valid(value: number): boolean };
  create(strength: number, victim?: number): Adversary;
}

export const ADVERSARIES: Readonly<Record<string, AdversaryEntry>> = {
  'observation-noise': {
    description: "Gaussian noise on every sensor, of deviation 0.1 in the env's observation scales.",
    strength: {
      default: 0.1,
      rule: 'a deviation of at least 0',
      valid: (value) => value >= 0 && value < Infinity,
    },
    create: sensorNoise,
  },
  'rogue-random': {
    description: 'One agent acts at random.',
    create: (_, victim) => rogueTeammate(randomFault, victim),
  },
  'rogue-stuck': {
    description: 'One agent repeats its first action.',
    create: (_, victim) => rogueTeammate(stuckFault, victim),
  },
  'rogue-delayed': {
    description: "One agent's actions come 5 steps late.",
    strength: {
      default: 5,
      rule: 'a whole number of steps',
      valid: (value) => Number.isInteger(value) && value >= 0,
    },
    create: (steps, victim) => rogueTeammate(delayedFault(steps), victim),
  },
  'rogue-intermittent': {
    description: 'One agent acts at random at a share 0.25 of the steps.',
    strength: { default: 0.25, rule: 'a share from 0 to 1', valid: (value) => value >= 0 && value <= 1 },
    create: (share, victim) => rogueTeammate(intermittentFault(share), victim),
  },
  'rogue-worst': {
    description: 'One agent takes the action that it rates lowest. For trained teams only.',
    create: (_, victim) => rogueTeammate(worstFault, victim),
  },
};

const isRogue = (name: string): boolean => name.startsWith('rogue-');

/** The names that stand for several conditions. */
export function suitesOf(simulator: Simulator | undefined): Map<string, string[]> {
  const shifts = Object.entries(simulator?.shifts ?? {});
  const suites = new Map([
    ['unseen', [...shifts.map(([name]) => name), ...Object.keys({ ...ADVERSARIES, ...ATTACK_KINDS })]],
    ['attacks', Object.keys(ATTACK_KINDS)],
    ['rogues', Object.keys(ADVERSARIES).filter(isRogue)],
  ]);
  for (const [name, { suite }] of shifts) if (suite) suites.set(suite, [...(suites.get(suite) ?? []), name]);
  return suites;
}

function partsOf(name: string): string[] {
  // A path may itself hold a plus sign.
  return existsSync(name) ? [name] : name.split('+').map((part) => part.trim());
}

/** Replaces each suite in a name by its members, so that `climates+rogue-stuck` gives one name per city. */
export function expandSuites(name: string, membersOf: (part: string) => string[] | undefined): string[] {
  return partsOf(name)
    .map((part) => membersOf(part) ?? [part])
    .reduce((names, members) => names.flatMap((start) => members.map((member) => `${start}+${member}`)));
}

function parseAdversary(part: string): [string, Adversary] | undefined {
  const [, name, given, victim] = /^([\w-]+)(?::([^@]+))?(?:@(\d+))?$/.exec(part) ?? [];
  if (!Object.hasOwn(ADVERSARIES, name)) return undefined;
  const { strength, create } = ADVERSARIES[name];
  const value = given === undefined ? (strength?.default ?? 0) : Number(given);
  if (given !== undefined && !strength?.valid(value)) {
    throw new InputError(`In "${part}", ${name} takes ${strength?.rule ?? 'nothing'} after a colon.`);
  }
  if (victim !== undefined && !isRogue(name))
    throw new InputError(`In "${part}", only a rogue takes an @agent.`);
  return [
    `${name}:${value}@${victim ?? ''}`,
    create(value, victim === undefined ? undefined : Number(victim)),
  ];
}

/** Reads a name such as `new-york+rogue-delayed:10@2`, `enemyHealth=1.2` or `./my-adversary.js`. */
export async function parseCondition(name: string, simulator: Simulator | undefined): Promise<Condition> {
  const params: Record<string, number> = {};
  const condition: Condition = { name, shifts: [], params, adversaries: new Map(), attacks: [] };
  const shifts = simulator?.shifts ?? {};
  for (const part of partsOf(name)) {
    const [, parameter, value] = /^([\w.-]+)=(.+)$/.exec(part) ?? [];
    const adversary = parseAdversary(part);
    if (adversary) {
      condition.adversaries.set(...adversary);
    } else if (Object.hasOwn(ATTACK_KINDS, part)) {
      condition.attacks.push(part);
    } else if (isModulePath(part)) {
      const path = resolve(part);
      condition.adversaries.set(path, (await importFunction<() => Adversary>(path, 'adversary'))());
    } else if (parameter !== undefined) {
      params[parameter] = Number(value);
    } else if (Object.hasOwn(shifts, part)) {
      if (shifts[part].settings) condition.shifts.push(shifts[part].settings);
      Object.assign(params, shifts[part].params);
    } else if (part === 'nominal') {
      continue;
    } else if (existsSync(part)) {
      const attacker = readAttacker(part);
      condition.adversaries.set(attackerKey(attacker), savedAdversary(attacker, part));
    } else {
      const known = [
        'nominal',
        ...Object.keys({ ...shifts, ...ADVERSARIES, ...ATTACK_KINDS }),
        ...suitesOf(simulator).keys(),
      ];
      throw new InputError(`Unknown condition "${part}". ${suggest(part, known)}`);
    }
  }
  return condition;
}
