/** A finished sweep of any size, made in seconds: one short BATPAL run is real, and the rest are copies with noise. */
import { cpSync, linkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { stringify } from 'yaml';
import { parseConfig } from '../dist/experiments/config/config.js';
import { evaluate } from '../dist/experiments/evaluation/evaluate.js';
import {
  evaluationNames,
  readRecordings,
  writeEvaluation,
  writeRecordings,
  readEvaluation,
} from '../dist/experiments/storage/evaluation-files.js';
import { readMetrics } from '../dist/experiments/storage/metrics-file.js';
import { readRun, writeConfig } from '../dist/experiments/storage/run-folder.js';
import type { TrainJob } from '../dist/experiments/sweep/jobs.js';
import { prepareSweep } from '../dist/experiments/sweep/run-sweep.js';
import { readSweepFile } from '../dist/experiments/sweep/sweep-file.js';
import { train } from '../dist/experiments/launch/train.js';
import { Random } from '../dist/random.js';

const ROUNDS = 2000;
const AGAINST = [
  'nominal',
  'forces',
  'rogues',
  'wind=-2..2+mesh:6',
  'observation-noise:0.1',
  'observation-noise:0.3',
  'observation-noise:1',
  'wind+rogue-stuck',
  'wind+rogue-random',
];

/** Makes it in `folder`, and gives the sweep's own folder. */
export async function makeLargeSweep(folder: string, teams: number, seeds: number): Promise<string> {
  const { run: model } = await train({
    preset: 'spread/batpal',
    config: { steps: 2000, episodesPerRound: 8 },
    out: join(folder, 'model'),
  });
  const { results } = await evaluate({ team: model, against: AGAINST });
  const [name] = evaluationNames(model);
  const [evaluation, recordings, { spec }] = [
    readEvaluation(model, name),
    readRecordings(model, name),
    readRun(model),
  ];
  const round = [...readMetrics(model)].at(-1);
  const rounds = Array.from(
    { length: ROUNDS },
    (_, i) => `${JSON.stringify({ ...round, envSteps: 6000 * (i + 1), return: -50 - 1e4 / (i + 100) })}\n`,
  );
  writeFileSync(join(model, 'metrics.jsonl'), rounds.join(''));

  const file = join(folder, 'large.yaml');
  const grid = { 'algorithm.discount': Array.from({ length: teams }, (_, team) => (990 - team) / 1000) };
  const [seedList, batpal] = [
    Array.from({ length: seeds }, (_, seed) => seed),
    { preset: 'spread/batpal', grid },
  ];
  writeFileSync(
    file,
    stringify({ seeds: seedList, teams: { BATPAL: batpal }, evaluation: { against: AGAINST } }),
  );
  const sweep = await prepareSweep(readSweepFile(file), join(folder, 'sweep'));
  sweep.savePlan();
  const random = new Random(0);
  for (const { key = '', evaluations } of sweep.plan.teams.flatMap(({ runs }) => runs)) {
    const [{ folder: run, settings }] = (sweep.job(key) as TrainJob).choices;
    const path = join(sweep.path, run);
    cpSync(model, path, {
      recursive: true,
      filter: (source) => !/checkpoint|tensorboard|attacker|metrics/.test(source.slice(model.length)),
    });
    linkSync(join(model, 'metrics.jsonl'), join(path, 'metrics.jsonl'));
    writeConfig(path, parseConfig(settings));
    const own = results.map((result) => ({
      ...result,
      score: random.uniform(),
      return: { ...result.return, mean: -100 + 10 * random.normal() },
    }));
    writeEvaluation(path, name, { ...evaluation, results: own });
    writeRecordings(sweep.path, evaluations[0], recordings);
    sweep.saveOutcome(key, { run });
    sweep.saveOutcome(evaluations[0], { results: own, spec });
  }
  return sweep.path;
}
