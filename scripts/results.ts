/**
 * Trains presets on several seeds, evaluates them, and rewrites the tables of docs/results.md.
 *   npm run results -- [--seeds 1,2,3] [--weather DIR] [preset or task ...]
 * With no preset it only rewrites the tables.
 * Each result is a row of docs/results.csv. Rows that are there are kept, and a run that was cut off is resumed.
 */
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { evaluate, resume, train } from '../dist/api/index.js';
import { meanInterval } from '../dist/evaluation/statistics.js';
import { presetNames } from '../dist/experiments/presets.js';

const CSV = 'docs/results.csv';
const PAGE = 'docs/results.md';
const EPISODES = 200;
const COLUMNS = [
  'team',
  'seed',
  'envSteps',
  'cpuSeconds',
  'condition',
  'return',
  'winRate',
  'score',
] as const;
type Row = Record<(typeof COLUMNS)[number], string>;

interface Table {
  readonly teams: RegExp;
  readonly conditions: readonly string[];
  readonly measure: 'return' | 'winRate' | 'score';
}

const HVAC = /^hvac|^scripted:pi/;
const within = (budget: number, attacks: string[]): string[] => [
  'nominal',
  ...attacks.map((name) => `${name}:${budget}`),
];
const SEARCHES = [
  'observation-uniform',
  'observation-sample',
  'fgsm',
  'pgd',
  'pgd-min-q',
  'pgd-max-worst',
  'mad',
  'pa-ad',
];
const STRONGEST = ['pgd', 'pa-ad'];

/** By the name of the comment in docs/results.md that each follows. */
const TABLES: Record<string, Table> = {
  hvac: {
    teams: /^hvac\/(mappo|vdn|qtran|qmix(-contamination|-tv)?)$|^scripted:pi/,
    conditions: ['nominal', 'held-out-season', 'new-york', 'new-york+held-out-season', 'rogue-stuck'],
    measure: 'score',
  },
  '2s3z': { teams: /^combat\/2s3z-[a-z]+(?<!batpal)$/, conditions: ['nominal'], measure: 'winRate' },
  '3s_vs_5z': { teams: /^combat\/3s_vs_5z/, conditions: ['nominal', 'position-noise'], measure: 'winRate' },
  returns: {
    teams: /^(spread|foraging)\/(mappo|qmix|vdn|qtran)$/,
    conditions: ['nominal'],
    measure: 'return',
  },
  'spread-types': {
    teams: /^spread\/(mappo|batpal)$/,
    conditions: ['nominal', 'rogue-stuck', 'rogue-worst', 'act', 'act:1800000', 'dyn-1', 'dyn-2'],
    measure: 'score',
  },
  ...Object.fromEntries(
    (['winRate', 'return'] as const).map((measure) => [
      `2s3z-types-${measure}`,
      {
        teams: /^combat\/2s3z-(mappo|batpal|qmix|qmix-batpal)$/,
        conditions: ['nominal', 'rogue-intermittent', 'rogue-random', 'act'],
        measure,
      },
    ]),
  ),
  'hvac-types': {
    teams: /^hvac\/qmix-(no-types|batpal)$|^scripted:pi/,
    conditions: ['nominal', 'new-york', 'rogue-stuck', 'new-york+act'],
    measure: 'score',
  },
  'spread-spoofing': {
    teams: /^spread\/mappo(-sa-ppo)?$/,
    conditions: within(0.5, SEARCHES),
    measure: 'score',
  },
  'hvac-spoofing': {
    teams: /^hvac\/qmix-(contamination|sa-dqn|valt|wocar)$/,
    conditions: within(0.25, SEARCHES),
    measure: 'score',
  },
  'foraging-spoofing': {
    teams: /^foraging\/(mappo|qmix)/,
    conditions: within(0.4, STRONGEST),
    measure: 'return',
  },
};

const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: { seeds: { type: 'string', default: '1,2,3' }, weather: { type: 'string', default: 'weather' } },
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

/** Trains a preset, or finishes its run. The processor time is known only for a run done in one sitting. */
async function trained(
  preset: string,
  seed: string,
  env: object,
): Promise<{ run: string; envSteps: string; cpuSeconds: string }> {
  const run = `runs/results/${preset}-seed${seed}`;
  if (existsSync(run)) return { run, envSteps: String((await resume({ run })).envSteps), cpuSeconds: '' };
  const start = process.cpuUsage();
  const { envSteps } = await train({ preset, out: run, config: { seed: Number(seed), env } });
  const { user, system } = process.cpuUsage(start);
  return { run, envSteps: String(envSteps), cpuSeconds: ((user + system) / 1e6).toFixed(0) };
}

async function measure(team: string, seed: string): Promise<void> {
  const done = readRows().filter((row) => row.team === team && row.seed === seed);
  const wanted = new Set(
    Object.values(TABLES)
      .filter(({ teams }) => teams.test(team))
      .flatMap(({ conditions }) => conditions),
  );
  const against = [...wanted].filter((condition) => !done.some((row) => row.condition === condition));
  if (against.length === 0) return;
  console.error(`${team} ${seed}`);
  const env = HVAC.test(team) ? { weatherDir: options.weather } : {};
  const { run, ...cost } =
    seed === '' ? { run: team, envSteps: '', cpuSeconds: '' } : await trained(team, seed, env);
  const { results } = await evaluate({ team: run, against, episodes: EPISODES, config: { env } });
  addRows(
    results.map(({ condition, winRate, score, return: { mean } }) => ({
      team,
      seed,
      ...cost,
      condition,
      return: mean.toFixed(4),
      winRate: winRate?.toFixed(3) ?? '',
      score: score?.toFixed(4) ?? '',
    })),
  );
}

/** The mean over seeds, with its 95% interval if there are several. */
function cell(values: number[]): string {
  if (values.length === 0) return '';
  const { mean, high } = meanInterval(values);
  const digits = Math.abs(mean) < 10 ? 3 : 1;
  return mean.toFixed(digits) + (values.length > 1 ? ` ± ${(high - mean).toFixed(digits)}` : '');
}

function markdown({ teams, conditions, measure }: Table): string {
  const rows = readRows().filter((row) => teams.test(row.team));
  const lines = [...new Set(rows.map((row) => row.team))].map((team) => {
    const own = rows.filter((row) => row.team === team);
    const seeds = new Set(own.map((row) => row.seed).filter(Boolean)).size;
    return [
      `\`${team}\``,
      String(seeds || ''),
      String(Math.max(...own.map((row) => Number(row.cpuSeconds))) || ''),
      ...conditions.map((name) =>
        cell(own.filter((row) => row.condition === name).map((row) => Number(row[measure]))),
      ),
    ];
  });
  const head = ['team', 'seeds', 'CPU s', ...conditions.map((name) => `\`${name}\``)];
  return [head, head.map(() => '---'), ...lines].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

const known = [...presetNames(), 'scripted:pi'];
const teams = positionals.flatMap((name) =>
  known.filter((team) => team === name || team.startsWith(`${name}/`)),
);
for (const team of teams) {
  for (const seed of team.startsWith('scripted:') ? [''] : options.seeds.split(','))
    await measure(team, seed);
}
const filled = readFileSync(PAGE, 'utf8').replace(
  /^<!-- table (\S+) -->\n(\|.*\n)*/gm,
  (_, name: string) => `<!-- table ${name} -->\n${markdown(TABLES[name])}\n`,
);
writeFileSync(PAGE, filled);
