import { expect, it } from 'vitest';
import { parseConfig } from '../../src/experiments/config/config.js';
import { watchValues } from '../../src/experiments/training/training-notices.js';
import { train } from '../../src/api/index.js';
import type { Episode } from '../../src/marl/core/episode.js';
import { testFolder } from '../support/cli.js';
import { steadyGame } from '../support/probes.js';

it('keeps bootstrapped values within valueBounds', async () => {
  const valueWith = async (valueBounds?: number[]) => {
    let value = NaN;
    const algorithm = {
      ...{ mixer: 'vdn', discount: 0.8, valueBounds, replay: { warmup: 0, window: 1 } },
      ...{
        updates: { count: 1, per: 'step' },
        target: { everyUpdates: 10 },
        optimiser: { learningRate: 0.01 },
      },
    };
    const onProgress = ({ learner }: { learner: Record<string, number> }) => (value = learner.meanValue);
    await train({
      config: { steps: 800, algorithm },
      createEnv: () => steadyGame('running', 1),
      out: testFolder(),
      onProgress,
    });
    return value;
  };
  expect(await valueWith()).toBeCloseTo(1 / (1 - 0.8), 0);
  expect(await valueWith([0, 2])).toBeCloseTo(1 + 0.8 * 2, 1);
});

it('warns once when values grow past what any return could explain', () => {
  const notices: string[] = [];
  const watch = watchValues(parseConfig({ env: { name: 'foraging' } }), (notice) => notices.push(notice));
  const episodes = [{ rewards: Float64Array.of(0, 1), length: 2, terminated: true } as Episode];
  watch(episodes, 1.5, 0.5);
  expect(notices).toEqual([]);
  watch(episodes, 7, 0.6);
  watch(episodes, 70, 0.7);
  expect(notices).toEqual([expect.stringContaining('they average 7.00')]);
});
