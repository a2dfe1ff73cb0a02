/** `npm start`: trains a robust team through a local server, hardens a thermostat, tests and audits them, and reports. */
import { parseArgs } from 'node:util';
import { InputError, messageOf } from '../errors.js';
import { parseAssignments } from '../experiments/config/config-layers.js';
import { makeFolder } from '../experiments/storage/run-folder.js';
import { prepareSweep } from '../experiments/sweep/run-sweep.js';
import { readSweepFile } from '../experiments/sweep/sweep-file.js';
import type { TaskSummary } from '../experiments/study/summary.js';
import { writeReport } from '../report/write-report.js';
import { shellWord } from '../shell-word.js';
import { exitAfter } from './exit.js';
import { hardeningTables } from './hardening-tables.js';
import { notify, table } from './output.js';
import { rankingTable } from './ranking-table.js';
import { checkFinished, watchSweep } from './watch-sweep.js';

function scoreTable({ conditions, teams }: TaskSummary): string {
  const rows = conditions.map(({ name }) => {
    const cells = teams.map((team) => team.cells.find(({ condition }) => condition === name));
    const scores = cells
      .map((cell) => cell?.values.score)
      .map((score) => (score ? `${score.mean.toFixed(3)} ± ${(score.high - score.mean).toFixed(3)}` : ''));
    return [name, cells.some((cell) => cell?.seen) ? 'yes' : 'no', ...scores];
  });
  const caption = `Scores in ${conditions[0].labels.weather} weather, where 1 is perfect. The 95% intervals are over seeds, or over the days where a team has one run.`;
  return `${table(
    [['condition', 'seen', ...teams.map(({ name }) => name)], ...rows],
    teams.map((_, i) => i + 2),
  )}\n${caption}`;
}

/** As in `npm start -- --set env.weatherDir=weather`. */
function assignments(): string[] {
  try {
    return parseArgs({ options: { set: { type: 'string', multiple: true } } }).values.set ?? [];
  } catch (error) {
    throw new InputError(`${messageOf(error).split('. ')[0]}. npm start takes only --set key=value.`);
  }
}

await exitAfter(async () => {
  const set = assignments();
  const file = readSweepFile('sweeps/start', parseAssignments(set));
  const sweep = await prepareSweep(file, makeFolder('runs/start', true));
  const command = [
    'phalanx sweep sweeps/start --out',
    sweep.path,
    ...set.map((each) => `--set ${shellWord(each)}`),
  ].join(' ');
  notify(`${file.description}\nRunning: ${command}`);
  await watchSweep(sweep, file.slurm, { executor: 'local' });
  checkFinished(sweep);
  const { path, data } = writeReport(sweep.path);
  const more = `npx ${command} --set 'seeds=[1,2,3]'`;
  console.log(
    `\n${scoreTable(data.tasks[0])}\n\n${rankingTable(data.tasks[0])}\n${hardeningTables(data.tasks[0])}`,
  );
  console.log(`To add seeds: ${more}\nThe report, to open in a browser: ${path}`);
});
