/** `npm start`: trains a plain and a robust team through a local server, and tests both where they have never been. */
import { evaluate } from '../experiments/evaluate.js';
import type { EvaluationResult } from '../experiments/examiner.js';
import { train } from '../experiments/train.js';
import { exitAfter } from './exit.js';
import { notify, table } from './output.js';
import { watchTraining } from './watch-training.js';

const PRESETS = { 'plain QMIX': 'hvac/qmix', 'robust QMIX': 'hvac/qmix-contamination' };
const CONDITIONS = [
  'nominal',
  'tampa',
  'honolulu',
  'el-paso',
  'seattle',
  'new-york',
  'held-out-season',
  'rogue-stuck',
  'rogue-random',
  'new-york+rogue-stuck',
];

function cell({ score = NaN, scoreInterval }: EvaluationResult): string {
  return `${score.toFixed(3)} ± ${((scoreInterval?.high ?? NaN) - score).toFixed(3)}`;
}

await exitAfter(async () => {
  const teams: Record<string, string> = {};
  for (const [title, preset] of Object.entries(PRESETS)) {
    const { run } = await watchTraining(title, (hooks) =>
      train({ preset, config: { env: { servers: 1 } }, ...hooks }),
    );
    teams[title] = run;
  }
  notify('Evaluating.');
  const columns = new Map<string, EvaluationResult[]>();
  for (const [title, team] of Object.entries({ ...teams, 'PI thermostat': 'scripted:pi' })) {
    columns.set(title, (await evaluate({ team, against: CONDITIONS, onNotice: notify })).results);
  }
  const results = [...columns.values()];
  const rows = results[0].map(({ condition, seen }, i) => [
    condition,
    seen ? 'yes' : 'no',
    ...results.map((column) => cell(column[i])),
  ]);
  const { labels, episodes } = results[0][0];
  console.log(`\n${table([['condition', 'seen', ...columns.keys()], ...rows], [2, 3, 4])}\n`);
  console.log(
    `Scores, where 1 is perfect, with 95% intervals over ${episodes} days of ${labels.weather} weather.`,
  );
  console.log(
    `One training seed, in ${labels.city} on days ${labels.days}. Runs: ${Object.values(teams).join(', ')}`,
  );
});
