/**
 * Trains presets on several seeds, evaluates them, and prints the tables of docs/results.md.
 *   npm run results -- [--seeds 1,2,3] [--jobs N] [--weather DIR] [preset or task ...]
 * Each result is a row of docs/results.csv. Rows that are there are kept, and a run that was cut off is resumed.
 */
import { execFile } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { parseArgs, promisify } from 'node:util';
import { meanInterval } from '../dist/evaluation/statistics.js';
import type { EvaluationResult } from '../dist/experiments/evaluate.js';
import { presetNames } from '../dist/experiments/presets.js';
import type { RunSummary } from '../dist/experiments/trainer.js';

const CSV = 'docs/results.csv';
const EPISODES = 200;
const COLUMNS = ['team', 'seed', 'envSteps', 'seconds', 'condition', 'return', 'winRate', 'score'] as const;
type Row = Record<(typeof COLUMNS)[number], string>;

const CONDITIONS: [RegExp, string[]][] = [
  [
    /^hvac|scripted:pi/,
    ['nominal', 'held-out-season', 'new-york', 'new-york+held-out-season', 'rogue-stuck'],
  ],
  [/3s_vs_5z/, ['nominal', 'position-noise']],
  [/./, ['nominal']],
];

const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    seeds: { type: 'string', default: '1,2,3' },
    jobs: { type: 'string', default: '1' },
    weather: { type: 'string', default: 'weather' },
  },
});

function readRows(): Row[] {
  const lines = existsSync(CSV) ? readFileSync(CSV, 'utf8').trim().split('\n').slice(1) : [];
  return lines.map((line) => Object.fromEntries(line.split(',').map((cell, i) => [COLUMNS[i], cell])) as Row);
}

function addRows(added: Row[]): void {
  const rows = [...readRows(), ...added].sort(
    (a, b) => a.team.localeCompare(b.team) || Number(a.seed) - Number(b.seed),
  );
  const lines = [COLUMNS, ...rows.map((row) => COLUMNS.map((column) => row[column]))];
  writeFileSync(CSV, `${lines.map((cells) => cells.join()).join('\n')}\n`);
}

async function phalanx<T>(...args: string[]): Promise<T> {
  const { stdout } = await promisify(execFile)(process.execPath, ['dist/cli/main.js', ...args, '--json'], {
    maxBuffer: 2 ** 26,
  });
  return JSON.parse(stdout) as T;
}

async function measure(team: string, seed: string): Promise<Row[]> {
  const conditions = CONDITIONS.find(([pattern]) => pattern.test(team))?.[1] ?? [];
  const weather = CONDITIONS[0][0].test(team) ? ['--set', `env.weatherDir=${options.weather}`] : [];
  const run = `runs/results/${team}-seed${seed}`;
  let summary: RunSummary | undefined;
  if (!team.startsWith('scripted:')) {
    const args = existsSync(run)
      ? ['resume', run]
      : ['train', team, '--seed', seed, '--out', run, ...weather];
    summary = await phalanx<RunSummary>(...args);
  }
  const { results } = await phalanx<{ results: EvaluationResult[] }>(
    ...[
      'evaluate',
      summary?.run ?? team,
      '--against',
      conditions.join(),
      '--episodes',
      String(EPISODES),
      ...weather,
    ],
  );
  return results.map((result) => ({
    team,
    seed,
    envSteps: String(summary?.envSteps ?? ''),
    seconds: summary?.seconds.toFixed(0) ?? '',
    condition: result.condition,
    return: result.return.mean.toFixed(4),
    winRate: result.winRate?.toFixed(3) ?? '',
    score: result.score?.toFixed(4) ?? '',
  }));
}

/** The mean over seeds with its 95% interval, in the customary measure of the task. */
function cell(rows: Row[]): string {
  const column = rows[0].winRate
    ? 'winRate'
    : rows[0].team.startsWith('spread') || !rows[0].score
      ? 'return'
      : 'score';
  const { mean, high } = meanInterval(rows.map((row) => Number(row[column])));
  const digits = Math.abs(mean) < 10 ? 3 : 1;
  return mean.toFixed(digits) + (rows.length > 1 ? ` ± ${(high - mean).toFixed(digits)}` : '');
}

function groupBy(rows: Row[], key: (row: Row) => string): Row[][] {
  return [...new Set(rows.map(key))].map((name) => rows.filter((row) => key(row) === name));
}

function table(rows: Row[]): string {
  const conditions = [...new Set(rows.map((row) => row.condition))];
  const lines = groupBy(rows, (row) => row.team).map((own) => [
    `\`${own[0].team}\``,
    String(new Set(own.map((row) => row.seed)).size),
    own[0].seconds && String(Math.max(...own.map((row) => Number(row.seconds)))),
    ...groupBy(own, (row) => row.condition).map(cell),
  ]);
  const head = ['team', 'seeds', 'seconds', ...conditions];
  return [head, head.map(() => '---'), ...lines].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

const known = [...presetNames(), 'scripted:pi'];
const teams =
  positionals.length === 0
    ? known
    : positionals.flatMap((name) => known.filter((team) => team === name || team.startsWith(`${name}/`)));
const jobs = teams
  .flatMap((team) =>
    (team.startsWith('scripted:') ? [''] : options.seeds.split(',')).map((seed) => ({ team, seed })),
  )
  .filter(({ team, seed }) => !readRows().some((row) => row.team === team && row.seed === seed));
await Promise.all(
  Array.from({ length: Number(options.jobs) }, async () => {
    for (let job = jobs.shift(); job; job = jobs.shift()) {
      console.error(`${job.team} ${job.seed}`);
      addRows(await measure(job.team, job.seed));
    }
  }),
);
const family = ({ team }: Row): string =>
  /3s_vs_5z/.exec(team)?.[0] ?? team.replace('scripted:pi', 'hvac').split('/')[0];
console.log(groupBy(readRows(), family).map(table).join('\n\n'));
