import { expect, test } from 'vitest';
import type { Battle } from '../../../src/envs/combat/battle.js';
import { EAST, NORTH, SOUTH, STOP, WEST } from '../../../src/envs/combat/rules.js';
import { attackScript } from '../../../src/envs/combat/scripts.js';
import type { Unit } from '../../../src/envs/combat/unit.js';
import { begin, play, scenarioOf, scriptedPolicy, type Policy, type Spot } from './arena.js';

function firstAction(allies: Spot[], enemies: Spot[]): number {
  const scenario = scenarioOf(allies, enemies);
  return scriptedPolicy(attackScript(scenario, 'closest'))(begin(scenario).view)[0];
}

// prettier-ignore
test.each<[string, Spot[], Spot[], number]>([
  ['goes along the longer axis', [['marine', 10, 12]], [['marine', 12, 22]], NORTH],
  ['goes sideways in a tie', [['marine', 16, 12]], [['marine', 8, 20]], WEST],
  ['takes the other axis when one is shut', [['marine', 31.5, 16]], [['marine', 39, 16]], SOUTH],
  ['stops when both are', [['marine', 31.5, 8.5]], [['marine', 39, 8]], STOP],
  ['passes over what it cannot hit', [['marauder', 10, 16]], [['medivac', 8, 16], ['marine', 20, 16]], EAST],
  ['stops when it can hit nothing', [['marauder', 10, 16]], [['medivac', 8, 16]], STOP],
  ['follows a friend if a medivac', [['medivac', 10, 16], ['marine', 7.9, 16]], [['marine', 20, 16]], WEST],
  ['but only to within 2', [['medivac', 10, 16], ['marine', 8, 16]], [['marine', 20, 16]], STOP],
  ['stops if a lone medivac', [['medivac', 10, 16]], [['marine', 20, 16]], STOP],
])('a scripted unit %s', (_name, allies, enemies, action) => {
  expect(firstAction(allies, enemies)).toBe(action);
});

/** The target that the rule picks from the units themselves, or -1. */
function trueTarget({ allies, enemies }: Battle, ally: Unit, team: string): number {
  const subjects = ally.healer ? allies : enemies;
  const cost = (unit: Unit): number => {
    if (ally.healer) return unit.health / unit.maxHealth;
    return team === 'weakest' ? unit.health + unit.shield : Math.hypot(unit.x - ally.x, unit.y - ally.y);
  };
  const options = subjects
    .filter((unit) => ally.alive && unit.alive && ally.canHit(unit) && ally.isWithin(6, unit))
    .filter((unit) => !ally.healer || unit.health < unit.maxHealth);
  const least = Math.min(...options.map(cost));
  return subjects.findIndex((unit) => options.includes(unit) && cost(unit) < least + 1e-9);
}

test.each([
  ['closest', '1c3s5z'],
  ['closest', 'MMM2'],
  ['weakest', '1c3s5z'],
  ['weakest', 'MMM2'],
] as const)('%s on %s picks from the state the targets that it would from the truth', (team, map) => {
  const { env } = begin(map);
  const policy = scriptedPolicy(attackScript(env.battle.scenario, team));
  const picked: number[] = [];
  const expected: number[] = [];
  const watched: Policy = (view) => {
    const actions = policy(view);
    picked.push(...actions.map((action) => Math.max(-1, action - 6)));
    expected.push(...env.battle.allies.map((ally) => trueTarget(env.battle, ally, team)));
    return actions;
  };
  const shifted = { enemyHealth: 0.7, enemyDamage: 1.1, startJitter: 1, positionNoise: 0.75 };
  for (let seed = 0; seed < 10; seed++) Array.from(play(env, watched, seed, seed % 2 ? shifted : {}));
  expect(picked).toEqual(expected);
  expect(new Set(picked).size).toBeGreaterThan(7);
});
