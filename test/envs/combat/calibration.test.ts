import { expect, test } from 'vitest';
import { combat } from '../../../src/envs/combat/index.js';
import type { PrivilegedScript } from '../../../src/envs/script.js';
import { play, randomPolicy, scriptedPolicy } from './arena.js';

const ORIGINAL_EPISODES = 30;
const EPISODES = 300;
/** With 36 comparisons, a right simulator would often break a bound of two standard errors. */
const STANDARD_ERRORS = 3;

type Summary = readonly [mean: number, deviation: number];

/** Measured on SMAClite. */
const ORIGINAL: [
  map: string,
  team: string,
  returns: Summary,
  wins: number,
  lengths: Summary,
  timeOuts: number,
][] = [
  ['2s3z', 'random', [3.77, 0.81], 0, [43.0, 10.8], 0],
  ['2s3z', 'closest', [20.0, 0], 30, [50.2, 7.7], 0],
  ['2s3z', 'weakest', [9.85, 0.32], 0, [40.9, 1.3], 0],
  ['3s_vs_5z', 'random', [3.1, 0.75], 0, [56.9, 59.5], 2],
  ['3s_vs_5z', 'closest', [4.94, 0], 0, [27.0, 0], 0],
  ['3s_vs_5z', 'weakest', [4.6, 0.12], 0, [26.0, 0], 0],
  ['MMM', 'random', [2.29, 0.47], 0, [58.8, 28.4], 1],
  ['MMM', 'closest', [19.44, 4.75], 14, [75.0, 31.7], 4],
  ['MMM', 'weakest', [23.92, 2.48], 28, [63.8, 22.7], 1],
];

function countSummary(count: number): Summary {
  const share = count / ORIGINAL_EPISODES;
  return [share, Math.sqrt(share * (1 - share))];
}

/** A two-sample test with a pooled variance. `rounding` is how far the published mean may be from the true one. */
function expectSameMean(
  name: string,
  ours: number[],
  [original, deviation]: Summary,
  rounding: number,
): void {
  const mean = ours.reduce((sum, value) => sum + value) / EPISODES;
  const squares = ours.reduce((sum, value) => sum + (value - mean) ** 2, ORIGINAL_EPISODES * deviation ** 2);
  const variance = squares / (EPISODES + ORIGINAL_EPISODES - 2);
  const error = Math.sqrt(variance * (1 / EPISODES + 1 / ORIGINAL_EPISODES));
  const bound = STANDARD_ERRORS * error + rounding;
  expect(Math.abs(mean - original), `${name}: ${mean} against ${original}`).toBeLessThanOrEqual(bound);
}

test.each(ORIGINAL)('%s, %s plays as on SMAClite', (map, team, returns, wins, lengths, timeOuts) => {
  const env = combat.prepare({ map })();
  const script = combat.scripts[team]?.create({ map }) as PrivilegedScript;
  const episodes = Array.from({ length: EPISODES }, (_, seed) => {
    const steps = [...play(env, team === 'random' ? randomPolicy(seed) : scriptedPolicy(script), seed)];
    const { status, figures } = steps[steps.length - 1];
    const total = steps.reduce((sum, step) => sum + step.reward, 0);
    return { total, won: figures!.won, length: steps.length, timedOut: Number(status === 'truncated') };
  });
  const column = (key: keyof (typeof episodes)[number]): number[] => episodes.map((episode) => episode[key]);
  expectSameMean('return', column('total'), returns, 0.005);
  expectSameMean('win rate', column('won'), countSummary(wins), 0);
  expectSameMean('length', column('length'), lengths, 0.05);
  expectSameMean('time-outs', column('timedOut'), countSummary(timeOuts), 0);
});
