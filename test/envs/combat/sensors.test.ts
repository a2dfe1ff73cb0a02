import { describe, expect, test } from 'vitest';
import { begin, scenarioOf, type Spot } from './arena.js';

const floats = (...blocks: number[][]): Float32Array => Float32Array.from(blocks.flat());
const zeros = (count: number): number[] => Array<number>(count).fill(0);

describe('with shields and types', () => {
  function afterOneStep() {
    const { env, view } = begin(
      scenarioOf(
        [
          ['stalker', 10, 8.5],
          ['post', 7, 12.5],
          ['post', 11, 12],
        ],
        [
          ['post', 16, 8.5],
          ['post', 10, 16.5],
          ['post', 19, 8.5],
          ['post', 12, 9],
        ],
      ),
    );
    const { allies, enemies } = env.battle;
    Object.assign(allies[0], { health: 20, shield: 40, shieldDelay: 10 });
    allies[1].health = 9;
    allies[2].health = enemies[3].health = 0;
    const lastActionsAtReset = Array.from(view.state!).slice(-30);
    return { lastActionsAtReset, ...env.step([6, 1, 5]) };
  }

  test('an observation lists moves, enemies, other allies and oneself', () => {
    const { observations } = afterOneStep();
    expect(observations[0]).toEqual(
      floats(
        [1, 0, 1, 1],
        [1, 6 / 9, 6 / 9, 0, 32 / 45, 0, 1, 0],
        [0, 8 / 9, 0, 8 / 9, 1, 0, 1, 0],
        zeros(8), // exactly 9 away
        zeros(8), // dead
        [1, 5 / 9, -3 / 9, 4 / 9, 0.2, 0, 1, 0],
        zeros(8), // dead
        [0.25, 0.5, 0, 1],
      ),
    );
    expect(Array.from(observations[1]).slice(36, 44)).toEqual([
      ...floats([1, 5 / 9, 3 / 9, -4 / 9, 0.25, 0.5, 0, 1]),
    ]);
    expect(observations[2]).toEqual(new Float32Array(56));
  });

  test('masks offer open ground and living enemies within 6, or only nothing', () => {
    expect(afterOneStep().masks!.map((mask) => Array.from(mask))).toEqual([
      [0, 1, 1, 0, 1, 1, 1, 0, 0, 0],
      [0, 1, 1, 1, 1, 1, 0, 1, 0, 0],
      [1, 0, 0, 0, 0, 0, 0, 0, 0, 0],
    ]);
  });

  test('the state lists allies, enemies and last actions', () => {
    const { state, lastActionsAtReset } = afterOneStep();
    const oneHot = (action: number): number[] => zeros(10).with(action, 1);
    expect(lastActionsAtReset).toEqual(zeros(30));
    expect(state).toEqual(
      floats(
        [0.25, (1.34 - 7 / 16) / 1.34, -6 / 32, -7.5 / 32, 0.5, 0, 1],
        [0.2, 0, -9 / 32, -3.5 / 32, 0, 1, 0],
        zeros(7),
        [32 / 45, 0, -7.5 / 32, 0, 1, 0],
        [1, -6 / 32, 0.5 / 32, 0, 1, 0],
        [1, 3 / 32, -7.5 / 32, 0, 1, 0],
        zeros(6),
        oneHot(6),
        oneHot(1),
        oneHot(5),
      ),
    );
  });
});

test("a medivac's actions and flags are about allies, and the state shows its energy", () => {
  const allies: Spot[] = [
    ['medivac', 10, 16],
    ['post', 4, 16],
    ['post', 3.9, 16],
    ['medivac', 10, 18],
  ];
  const { view } = begin(
    scenarioOf(
      allies,
      [12, 18, 13, 14].map((x): Spot => ['post', x, 16]),
    ),
  );
  expect(Array.from(view.masks![0]).slice(6)).toEqual([0, 1, 0, 0]);
  expect([0, 1, 2, 3].map((enemy) => view.observations[0][4 + 7 * enemy])).toEqual([0, 1, 0, 0]);
  expect(view.state![1]).toBe(0.25);
});

test.each([
  ['2s3z', 1, 9, [1, 1, 1, 1]],
  ['2s3z', 0.99, 8.99, [1, 0, 1, 0]],
  ['2s3z', 31, 23, [0, 1, 0, 1]],
  ['3s_vs_5z', 4, 4, [1, 1, 1, 1]],
  ['3s_vs_5z', 3.99, 3.99, [1, 0, 1, 0]],
  ['3s_vs_5z', 28, 28, [0, 1, 0, 1]],
])('on %s at (%d, %d) a move needs open ground 1 unit ahead', (map, x, y, moves) => {
  const { env } = begin(map);
  Object.assign(env.battle.allies[0], { x, y });
  const { masks } = env.step(env.spec.agents.map(() => 1));
  expect(Array.from(masks![0]).slice(2, 6)).toEqual(moves);
});
