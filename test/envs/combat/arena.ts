/** Battles and episodes set up by hand, for the combat tests. */
import { Battle } from '../../../src/envs/combat/battle.js';
import { CombatEnv } from '../../../src/envs/combat/combat-env.js';
import type { MapInput } from '../../../src/envs/combat/maps.js';
import { loadScenario, parseScenario, type Scenario } from '../../../src/envs/combat/scenario.js';
import type { Unit } from '../../../src/envs/combat/unit.js';
import type { Env, Params, Step, View } from '../../../src/envs/env.js';
import { randomAction, type PrivilegedScript } from '../../../src/envs/script.js';
import { resolveParams } from '../../../src/envs/spec.js';
import { Random } from '../../../src/random.js';

export type Spot = readonly [type: string, x: number, y: number];

/** Harmless marines that never move, on the ground and in the air. */
const POSTS = {
  post: { base: 'marine', speed: 0, range: 0, scanRadius: 0 },
  balloon: { base: 'marine', speed: 0, range: 0, scanRadius: 0, layer: 'air' },
};

/** The usual terrain, with units exactly where they are asked for. */
export function scenarioOf(allies: Spot[], enemies: Spot[], map: Partial<MapInput> = {}): Scenario {
  const roster = (spots: Spot[]): MapInput['allies'] => spots.map(([type]) => ({ type }));
  const scenario = parseScenario('arena', {
    stepLimit: 100,
    allies: roster(allies),
    enemies: roster(enemies),
    ...map,
    units: { ...POSTS, ...map.units },
  });
  const start = ([, x, y]: Spot) => ({ x, y });
  return {
    ...scenario,
    allies: scenario.allies.map((unit, number) => ({ ...unit, start: start(allies[number]) })),
    enemies: scenario.enemies.map((unit, number) => ({ ...unit, start: start(enemies[number]) })),
  };
}

export function battleOf(allies: Spot[], enemies: Spot[], map?: Partial<MapInput>): Battle {
  const battle = new Battle(scenarioOf(allies, enemies, map));
  battle.reset(1, 1);
  return battle;
}

/** Plays `count` ticks in which units act in the given order. */
export function tick(battle: Battle, count = 1, order: readonly Unit[] = battle.units): void {
  const fixed = new Random(0);
  fixed.shuffle = (items) => {
    (items as unknown as Unit[]).sort((a, b) => order.indexOf(a) - order.indexOf(b));
    return items;
  };
  for (let played = 0; played < count; played++) battle.tick(fixed);
}

/** An env just after a reset. */
export function begin(map: string | Scenario, params: Params = {}, seed = 0): { env: CombatEnv; view: View } {
  const env = new CombatEnv(typeof map === 'string' ? loadScenario(map) : map);
  return { env, view: env.reset(seed, resolveParams(env.spec, params)) };
}

export type Policy = (view: View) => Int32Array;

function joinMasks({ masks = [] }: View): Uint8Array {
  const joined = new Uint8Array(masks.length * masks[0].length);
  masks.forEach((mask, agent) => joined.set(mask, agent * mask.length));
  return joined;
}

export function scriptedPolicy(script: PrivilegedScript): Policy {
  const act = script.start(new Random(0));
  return (view) => {
    const actions = new Int32Array(view.observations.length);
    act(view.state as Float32Array, joinMasks(view), actions);
    return actions;
  };
}

export function randomPolicy(seed: number): Policy {
  const random = new Random(seed, 'policy');
  return ({ masks = [] }) =>
    Int32Array.from(masks, (mask) => randomAction(random, mask.length, mask as Uint8Array));
}

/** The steps of one episode. Their arrays last until the next step. */
export function* play(env: Env, policy: Policy, seed: number, params: Params = {}): Generator<Step> {
  let view = env.reset(seed, resolveParams(env.spec, params));
  for (;;) {
    const step = env.step(policy(view));
    yield step;
    if (step.status !== 'running') return;
    view = step;
  }
}
