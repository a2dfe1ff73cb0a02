import { describe, expect, test } from 'vitest';
import { featuresOf } from '../../../src/envs/combat/features.js';
import { combat } from '../../../src/envs/combat/index.js';
import { loadScenario, type Placement } from '../../../src/envs/combat/scenario.js';
import { LocalPool } from '../../../src/envs/local-pool.js';
import { validate } from '../../../src/validate.js';
import { begin } from './arena.js';

const SIZES = [
  // map, agents, step limit, actions, observation, state, reward scale Z, type slots
  ['3m', 3, 60, 9, 30, 48, 365, ''],
  ['8m', 8, 120, 14, 80, 168, 640, ''],
  ['11m', 11, 150, 17, 110, 264, 805, ''],
  ['10m_vs_11m', 10, 150, 17, 105, 243, 805, ''],
  ['2s3z', 5, 120, 11, 80, 120, 1020, 'stalker zealot'],
  ['3s5z', 8, 150, 14, 128, 216, 1510, 'stalker zealot'],
  ['1c3s5z', 9, 180, 15, 162, 270, 1870, 'colossus stalker zealot'],
  ['3s_vs_5z', 3, 250, 11, 48, 68, 1000, ''],
  ['MMM', 10, 150, 16, 160, 290, 1015, 'marauder marine medivac'],
  ['MMM2', 10, 180, 18, 176, 322, 1205, 'marauder marine medivac'],
] as const;

describe.each(SIZES)(
  '%s',
  (map, agents, stepLimit, actionCount, observationSize, stateSize, scale, slots) => {
    test("has SMAC's sizes", async () => {
      const pool = new LocalPool(combat.prepare({ map }));
      expect(pool.spec).toMatchObject({ stepLimit, stateSize, masked: true, labels: { map } });
      expect(pool.spec.agents).toEqual(Array(agents).fill({ observationSize, actionCount }));
      expect((await pool.reset([{ seed: 0 }])).states).toHaveLength(stateSize);
      expect(featuresOf(loadScenario(map)).typeSlots.join(' ')).toBe(slots);
    });

    test('pays 200 × 20 / Z for the win', () => {
      const { env } = begin(map);
      for (const enemy of env.battle.enemies) enemy.health = 0;
      expect(env.step(Array(agents).fill(1)).reward).toBeCloseTo(4000 / scale, 12);
    });
  },
);

/** Rows of a formation: their y, and the x of each unit. */
type Rows = [y: number, ...x: number[]][];

function expectStarts(units: readonly Placement[], rows: Rows, mirrored: boolean): void {
  const points = rows.flatMap(([y, ...xs]) => xs.map((x) => (mirrored ? [32 - x, 32 - y] : [x, y])));
  const starts = units.map(({ start }) => [start.x, start.y]);
  expect(starts).toEqual(points.map((point) => point.map((value) => expect.closeTo(value, 5))));
}

// prettier-ignore
const FORMATIONS = {
  '3m': [[15.6, 8.625, 9.425], [16.4, 8.625]],
  '8m': [[15.2, 8.25, 9.05, 9.85], [16, 8.25, 9.05, 9.85], [16.8, 8.25, 9.05]],
  '10m': [[15.175, 7.875, 8.675, 9.475, 10.275], [15.975, 7.875, 8.675, 9.475, 10.275], [16.775, 7.875, 8.675]],
  '11m': [[15.175, 7.875, 8.675, 9.475, 10.275], [15.975, 7.875, 8.675, 9.475, 10.275], [16.775, 7.875, 8.675, 9.475]],
  '2s3z': [[15.45, 7.875, 9.175, 10.35], [16.625, 7.75, 8.8]],
  '3s5z': [[14.95, 7.75, 9.05, 10.35], [16.125, 7.625, 8.675, 9.725], [17.175, 7.625, 8.675]],
  '1c3s5z': [[14.825, 7.75, 9.425, 10.725], [16.5, 7.375, 8.55, 9.6], [17.675, 7.25, 8.3, 9.35]],
  '3s': [[15.35, 8.375, 9.675], [16.65, 8.375]],
  '5z': [[15.45, 8, 9.05, 10.1], [16.5, 8, 9.05]],
  MMM: [[14.9875, 7.875, 9.05, 9.85, 10.65], [16.1625, 7.5, 8.3, 9.1, 9.9], [17.15, 7.6875, 8.8625]],
  MMM2: [[14.9875, 7.6875, 8.8625, 9.6625, 10.4625], [16.1625, 7.3125, 8.1125, 8.9125, 9.7125], [17.15, 7.3125, 8.3, 9.475, 10.65]],
} satisfies Record<string, Rows>;

test.each([
  ['3m', '3m', '3m'],
  ['8m', '8m', '8m'],
  ['11m', '11m', '11m'],
  ['10m_vs_11m', '10m', '11m'],
  ['2s3z', '2s3z', '2s3z'],
  ['3s5z', '3s5z', '3s5z'],
  ['1c3s5z', '1c3s5z', '1c3s5z'],
  ['3s_vs_5z', '3s', '5z'],
  ['MMM', 'MMM', 'MMM'],
  ['MMM2', 'MMM', 'MMM2'],
] as const)('%s starts in formation', (map, allies, enemies) => {
  const scenario = loadScenario(map);
  expectStarts(scenario.allies, FORMATIONS[allies], false);
  expectStarts(scenario.enemies, FORMATIONS[enemies], true);
});

test('the map is 2s3z by default, and an unknown one gets a suggestion', () => {
  expect(validate(combat.schema, {})).toEqual({ map: '2s3z' });
  expect(validate(combat.schema, { map: '/maps/mine.yml' })).toEqual({ map: '/maps/mine.yml' });
  expect(() => validate(combat.schema, { map: '3s_v_5z' }, { path: ['env'] })).toThrow(
    'env.map cannot be "3s_v_5z". Did you mean "3s_vs_5z"?',
  );
  expect(() => validate(combat.schema, { map: 'maps/mine' })).toThrow('must end in .yaml, .yml or .json');
});
