import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import type { Params, View } from '../../../src/envs/env.js';
import { drawBoard, type Board, type Piece } from '../../../src/envs/foraging/board.js';
import { ForagingEnv } from '../../../src/envs/foraging/foraging-env.js';
import { foraging } from '../../../src/envs/foraging/index.js';
import { EAST, LOAD, NORTH, SOUTH, WAIT, WEST } from '../../../src/envs/foraging/rules.js';
import { LocalPool } from '../../../src/envs/local-pool.js';
import { RUNNING } from '../../../src/envs/pool.js';
import { randomAction, type PrivilegedScript } from '../../../src/envs/script.js';
import { resolveParams } from '../../../src/envs/spec.js';
import { Random } from '../../../src/random.js';

interface Recording {
  settings: object;
  episodes: { board: Board; actions: number[][]; views: object[]; rewards: number[]; cleared: boolean }[];
}

const create = (settings: object = {}): ForagingEnv => new ForagingEnv(foraging.schema.parse(settings));
const DEFAULTS = resolveParams(create().spec);
const lists = (rows: readonly ArrayLike<number>[] = []): number[][] => rows.map((row) => Array.from(row));

/** Each piece is written as three digits: row, column and level. */
function startAt(players: string, foods: string, settings: object = {}, params: Params = {}): ForagingEnv {
  const pieces = (text: string): Piece[] =>
    text.split(' ').map(([row, column, level]) => ({ row: +row, column: +column, level: +level }));
  const board = { players: pieces(players), foods: pieces(foods) };
  const env = create({ players: board.players.length, food: board.foods.length, ...settings });
  env.resetTo(board, { ...DEFAULTS, ...params });
  return env;
}

/** Triples in the same notation, with a dash for an empty slot. */
function show(triples: ArrayLike<number> = []): string {
  const slots = Array.from({ length: triples.length / 3 }, (_, i) =>
    Array.from(triples).slice(3 * i, 3 * i + 3),
  );
  return slots.map((slot) => slot.join('').replace('-1-10', '-')).join(' ');
}

it.each(['full-sight', 'short-sight', 'crowded'])('replays the episodes %s of lbforaging', (name) => {
  const path = new URL(`fixtures/${name}.json`, import.meta.url);
  const { settings, episodes }: Recording = JSON.parse(readFileSync(path, 'utf8'));
  const env = create(settings);
  const plain = (view: View): object => ({
    observations: lists(view.observations),
    masks: lists(view.masks),
  });
  expect(episodes).toHaveLength(3);
  for (const { board, actions, views, rewards, cleared } of episodes) {
    expect(plain(env.resetTo(board, DEFAULTS))).toEqual(views[0]);
    actions.forEach((chosen, t) => {
      const step = env.step(chosen);
      expect(plain(step)).toEqual(views[t + 1]);
      expect(step.reward).toBeCloseTo(rewards[t], 12);
      expect(step.status).toBe(t < actions.length - 1 ? 'running' : cleared ? 'terminated' : 'truncated');
    });
  }
});

describe('worked by hand', () => {
  it.each([
    ['two want one cell', '111 132', [EAST, WEST], '111 132', '121 132'],
    ['the first walks onto the second', '111 122', [EAST, WAIT], '111 122', '121 122'],
    ['the second walks onto the first', '111 122', [WAIT, WEST], '111 122', '111 122'],
    ['two swap', '111 122', [EAST, WEST], '121 112', '121 112'],
    ['one follows a blocked player', '141 122 113', [WEST, EAST, EAST], '141 122 123', '131 122 123'],
    ['moves are illegal', '001 562', [NORTH, SOUTH], '001 562', '001 562'],
  ])('settles the moves when %s', (_, players, actions, standard, batpal) => {
    for (const [variant, expected] of Object.entries({ standard, batpal })) {
      expect(show(startAt(players, '663', { variant }).step(actions).state)).toBe(`663 ${expected}`);
    }
  });

  it('counts every loader on a shared cell, and no bystander', () => {
    const env = startAt('111 122 233', '223 555', { variant: 'batpal' });
    expect(env.step([EAST, LOAD, WAIT]).reward).toBe(0);
    expect(env.step([LOAD, LOAD, WAIT]).reward).toBe(3 / 8);
  });

  it('pays for two foods in one step, and terminates even at the step limit', () => {
    const step = startAt('122 542', '222 551', { steps: 1 }).step([LOAD, LOAD]);
    expect([step.reward, step.status]).toEqual([1, 'terminated']);
  });

  it('truncates at the step limit while food is left', () => {
    const env = startAt('001', '221', { steps: 2 });
    expect([env.step([WAIT]).status, env.step([WAIT]).status]).toEqual(['running', 'truncated']);
  });

  it('keeps each slot of the state, whatever the players see', () => {
    const step = startAt('122 771', '651 222', { sight: 2, food: 3 }).step([LOAD, WAIT]);
    expect(show(step.state)).toBe('- 651 - 122 771');
    expect(step.observations.map(show)).toEqual(['- - - 122 -', '101 - - 221 -']);
  });

  it('hides what is far away in fog, for as long as it lasts', () => {
    const env = startAt('001 072', '443 153', {}, foraging.shifts.fog.params);
    expect(show(env.step([WAIT, WAIT]).observations[0])).toBe('443 - 001 -');
    expect(show(env.step([WAIT, WAIT], DEFAULTS).observations[0])).toBe('153 443 001 072');
  });
});

describe('a reset', () => {
  it('keeps food off the border, off the players and apart', () => {
    const settings = fc.record({
      size: fc.integer({ min: 5, max: 12 }),
      players: fc.integer({ min: 1, max: 8 }),
      food: fc.integer({ min: 1, max: 12 }),
    });
    const property = fc.property(settings, fc.nat(), (given, seed) => {
      const { players, foods } = drawBoard(foraging.schema.parse(given), 0, new Random(seed));
      const cells = [...players, ...foods].map(({ row, column }) => `${row},${column}`);
      expect(new Set(cells).size).toBe(given.players + foods.length);
      const touched = foods.flatMap(({ row: r, column: c }) => [
        [r - 1, c],
        [r + 1, c],
        [r, c - 1],
        [r, c + 1],
        [r, c],
      ]);
      expect(new Set(touched.map(String)).size).toBe(5 * foods.length);
      expect(touched.flat().every((index) => index >= 0 && index < given.size)).toBe(true);
      const weakest = players
        .map(({ level }) => level)
        .sort()
        .slice(0, 3);
      expect(new Set(foods.map(({ level }) => level))).toEqual(new Set([weakest.reduce((a, b) => a + b)]));
    });
    fc.assert(property, { seed: 1 });
  });

  // One player and one food, as the player's level followed by the food's.
  it.each([
    ['standard', {}, '11 21 22'],
    ['batpal', {}, '11 21 31 32'],
    ['standard', foraging.shifts['higher-levels'].params, '11 21 22 31 32 33 41 42 43 44'],
  ])('draws the levels of the %s variant under %j', (variant, params, expected) => {
    const env = create({ variant, players: 1, food: 1, cooperative: false });
    const pairs = Array.from({ length: 300 }, (_, seed) => {
      const state = env.reset(seed, resolveParams(env.spec, params)).state!;
      return `${state[5]}${state[2]}`;
    });
    expect([...new Set(pairs)].sort().join(' ')).toBe(expected);
  });

  it('leaves no trace of the last episode', () => {
    const [used, fresh] = [create({ steps: 2 }), create({ steps: 2 })];
    used.reset(1, { fog: 1, extraLevels: 3 });
    used.step([SOUTH, EAST]);
    expect(used.reset(2, DEFAULTS)).toEqual(fresh.reset(2, DEFAULTS));
    expect(used.step([NORTH, WEST])).toEqual(fresh.step([NORTH, WEST]));
  });

  it('refuses a grid that the players could fill, and names one that is large enough', () => {
    const prepare = (size: number) => () => foraging.prepare(foraging.schema.parse({ size, players: 9 }));
    expect(prepare(5)).toThrow(/no room for food.*at least 6/);
    expect(prepare(6)).not.toThrow();
  });
});

// The originals' mean and deviation over 200 episodes of 10x10-5p-10f with sight 5.
it.each([
  ['batpal', 'random', 0.04, 0.094],
  ['batpal', 'gatherer', 0.467, 0.283],
  ['standard', 'random', 0.01, 0.031],
  ['standard', 'gatherer', 0.234, 0.181],
])("gives the original's return in the %s variant to the %s team", async (variant, team, mean, deviation) => {
  const settings = foraging.schema.parse({ variant, size: 10, players: 5, food: 10, sight: 5 });
  const pool = new LocalPool(foraging.prepare(settings));
  const random = new Random(1);
  const gather = (foraging.scripts.gatherer.create(settings) as PrivilegedScript).start(random);
  const actions = new Int32Array(settings.players);
  const episodes = 400;
  let total = 0;
  for (let seed = 0; seed < episodes; seed++) {
    let frame = await pool.reset([{ seed }]);
    while (frame.status[0] === RUNNING) {
      if (team === 'gatherer') gather(frame.states, frame.masks, actions);
      else
        actions.forEach((_, player) => (actions[player] = randomAction(random, 6, frame.masks, 6 * player)));
      frame = await pool.step(actions);
      total += frame.rewards[0];
    }
  }
  expect(Math.abs(total / episodes - mean)).toBeLessThan(3 * deviation * Math.sqrt(1 / 200 + 1 / episodes));
});
