/**
 * Copies the per-seed figures of sweeps into docs/results/, each under its folder's name.
 *   npm run results -- runs/drigm-hvac
 */
import { readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { mean } from '../dist/statistics/statistics.js';
import { sampleMetrics, type Progress } from '../dist/experiments/storage/metrics-file.js';
import { readStudy } from '../dist/experiments/study/read-study.js';
import { mergeRows, type Row } from './result-files.js';

const fixed = (value: number | undefined, digits: number): string =>
  value === undefined || Number.isNaN(value) ? '' : value.toFixed(digits);

/** How far the furthest type ends from its band, and how well the belief names the victim of the two worst. */
function typesIn(rounds: readonly Progress[]): Row {
  const { learner } = rounds[rounds.length - 1];
  const outside = Object.keys(learner).filter((name) => name.startsWith('outsideBand'));
  if (outside.length === 0) return {};
  const lastTenth = rounds.slice(-Math.ceil(rounds.length / 10));
  const accuracies = [outside.length - 1, outside.length].map((type) =>
    mean(lastTenth.map((round) => round.learner[`beliefAccuracy${type}`])),
  );
  return {
    outsideBand: fixed(Math.max(...outside.map((name) => learner[name])), 3),
    beliefAccuracy: fixed(Math.min(...accuracies), 3),
  };
}

/** Of every team, candidate and attacker. */
function trainingSeconds(folder: string): number {
  return readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((path) => basename(path) === 'metrics.jsonl')
    .reduce((sum, path) => sum + (sampleMetrics(join(folder, dirname(path))).at(-1)?.seconds ?? 0), 0);
}

for (const folder of process.argv.slice(2)) {
  const runs = readStudy(folder).teams.flatMap(({ name, picked, runs }) =>
    runs
      .filter(({ results }) => results.length > 0)
      .map((run) => ({ ...run, picked, id: { team: name, seed: fixed(run.seed, 0) } })),
  );
  mergeRows(
    basename(folder),
    runs.flatMap(({ id, results }) =>
      results.map((result) => ({
        ...id,
        condition: result.condition,
        seen: result.seen ? 'yes' : '',
        return: fixed(result.return.mean, 4),
        score: fixed(result.score, 4),
        winRate: fixed(result.winRate, 3),
        regret: fixed(result.regret, 3),
        normality: fixed(result.detection?.normality, 3),
      })),
    ),
  );
  mergeRows(
    `${basename(folder)}-runs`,
    runs
      .filter(({ rounds }) => rounds.length > 0)
      .map(({ id, picked, rounds }) => ({
        ...id,
        picked: picked?.label ?? '',
        envSteps: fixed(rounds.at(-1)?.envSteps, 0),
        seconds: fixed(rounds.at(-1)?.seconds, 0),
        ...typesIn(rounds),
      })),
  );
  console.log(
    `${basename(folder)}: ${runs.length} runs, ${Math.round(trainingSeconds(folder) / 60)} minutes of training.`,
  );
}
