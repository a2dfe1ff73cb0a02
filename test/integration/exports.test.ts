import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { aggregate, probabilityOfImprovement, worstCases } from '../../src/statistics/across-seeds.js';
import { stratifiedBootstrap } from '../../src/statistics/bootstrap.js';
import {
  differenceInterval,
  interquartileMean,
  shareInterval,
  type Interval,
} from '../../src/statistics/statistics.js';
import { readMetrics } from '../../src/experiments/storage/metrics-file.js';
import { readStudy } from '../../src/experiments/study/read-study.js';
import { resume, train } from '../../src/experiments/launch/train.js';
import { Random } from '../../src/random.js';
import { scratchFolder, startPhalanx } from '../support/cli.js';
import { ODD_NAMES, sweepHere, writeSweep } from '../support/sweeps.js';
import { PYTHON } from './processes.js';

const folder = scratchFolder();
const [out, run] = ['sweep', 'run'].map((name) => join(folder, name));
const small = { steps: 1000, episodesPerRound: 4, team: { network: { layers: [8] } } };

// [run, condition], with a good run good everywhere, and with ties.
const random = new Random(5);
const scoresOf = (runs: number, level: number) =>
  Array.from({ length: runs }, () => level + random.normal()).map((luck) =>
    [0, 1, 2, 3, 4].map((i) => Math.round(4 * (luck + i / 2 + random.normal())) / 4),
  );
const [x, y] = [scoresOf(9, 0.5), scoresOf(6, 0)];

let found;
beforeAll(async () => {
  const teams = {
    [ODD_NAMES[0]]: 'spread/mappo',
    Other: { preset: 'spread/mappo', set: { 'algorithm.discount': 0.5 } },
    Random: 'scripted:random',
  };
  const evaluation = { episodes: 4, against: ['nominal', 'wind', 'rogue-stuck'] };
  await sweepHere(
    writeSweep(join(folder, 'sweep.yaml'), { seeds: [1, 2], set: small, teams, evaluation }),
    out,
  );
  expect((await startPhalanx(['export', out]).done).code).toBe(0);

  // It crashes after its checkpoint, so that resuming plays some rounds again.
  const crash = ({ envSteps }: { envSteps: number }) => {
    if (envSteps >= 800) throw new Error('Crashed.');
  };
  const config = { ...small, checkpoint: { everySteps: 400 } };
  await expect(train({ preset: 'spread/mappo', config, out: run, onProgress: crash })).rejects.toThrow(
    'Crashed',
  );
  await resume({ run });

  const questions = {
    table: [join(out, 'exports/results.csv')],
    marl_eval: [join(out, 'exports/marl-eval.json'), 'spread'],
    tensorboard: [join(run, 'tensorboard')],
    statistics: [x, y],
  };
  const script = join(import.meta.dirname, 'read_exports.py');
  found = JSON.parse(
    execFileSync(PYTHON, [script, JSON.stringify(questions)], { encoding: 'utf8', stdio: 'pipe' }),
  );
});

it('pandas reads every result, with its types', () => {
  const expected = readStudy(out).teams.flatMap(({ name, runs }) =>
    runs.flatMap(({ seed = null, results }) =>
      results.map(({ condition, seen, return: { mean } }) => ({
        team: name.replace(/^=/, "'="),
        seed,
        condition,
        seen,
        return: expect.closeTo(mean, 8),
      })),
    ),
  );
  expect(expected).toHaveLength(15);
  expect(found.table.rows).toMatchObject(expected);
  expect(found.table.types).toMatchObject({ seen: 'b', episodes: 'i', return: 'f', score: 'f' });
});

it('marl-eval accepts the JSON, and makes our scores of it', () => {
  expect(Object.values(found.marl_eval.checks)).toEqual(new Array(5).fill(true));
  const scores = readStudy(out).teams.map(({ name, runs }) => [
    name.toLowerCase().replaceAll(',', ';'),
    [runs[0], runs.at(-1)!].map(({ results }) => results.map(({ score }) => expect.closeTo(score!, 9))),
  ]);
  expect(found.marl_eval.scores).toEqual(Object.fromEntries(scores));
});

it('TensorBoard reads each round of a resumed run once', () => {
  const rounds = [...readMetrics(run)];
  expect(rounds.map(({ envSteps }) => envSteps)).toEqual([200, 400, 600, 800, 1000]);
  expect(found.tensorboard).toMatchObject({
    'team/return': rounds.map((round) => [round.envSteps, Math.fround(round.return)]),
    'learner/entropy': rounds.map((round) => [round.envSteps, Math.fround(round.learner.entropy)]),
  });
});

it.each<[string, Interval, boolean]>([
  ['mean', aggregate(x).mean, false],
  ['worstCase', aggregate(x).worstCase, false],
  ['gap', differenceInterval(worstCases(x), worstCases(y)), false],
  ['share', shareInterval(7 / 30, 30), false],
  ['interquartileMean', aggregate(x).interquartileMean, true],
  ['improvement', probabilityOfImprovement(x, y), true],
  [
    'byCondition',
    stratifiedBootstrap(
      x[0].map((_, i) => x.map((scores) => scores[i])),
      (strata) => interquartileMean(strata.flat()),
    ),
    true,
  ],
])('rliable and SciPy agree on %s', (name, { mean, low, high }, resampled) => {
  const [estimate, theirLow, theirHigh] = found.statistics[name];
  expect(mean).toBeCloseTo(estimate, 9);
  // Two bootstraps draw different samples.
  const tolerance = resampled ? 0.05 * (theirHigh - theirLow) : 1e-7;
  expect(Math.max(Math.abs(low - theirLow), Math.abs(high - theirHigh))).toBeLessThan(tolerance);
});
