/** The commands on what the release stored. test/experiments/stored-runs.test.ts plays and resumes each run. */
import { createHash } from 'node:crypto';
import { cpSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { beforeAll, expect, it } from 'vitest';
import { scratchFolder } from '../support/cli.js';
import { expectAsReleased, outputOf, recorded, setOf, STORED_RUNS } from './pins.js';

const folder = scratchFolder();
const run = (line: string) => outputOf(line.split(' '), folder);
const read = (...path: string[]) => readFileSync(join(folder, ...path), 'utf8');
const RUNS = readdirSync(STORED_RUNS).filter((name) => !/^(attack|sweep|expected)/.test(name));

beforeAll(() => {
  cpSync(STORED_RUNS, folder, { recursive: true });
  for (const name of RUNS) cpSync(join(STORED_RUNS, name), join(folder, 'runs', name), { recursive: true });
});

function digestsOf(root: string) {
  const files = readdirSync(root, { recursive: true, encoding: 'utf8' }).filter((path) =>
    statSync(join(root, path)).isFile(),
  );
  const digestOf = (path: string) =>
    createHash('sha256')
      .update(readFileSync(join(root, path)))
      .digest('hex')
      .slice(0, 16);
  return Object.fromEntries(files.sort().map((path) => [path, digestOf(path)]));
}

/** A CSV file's rows, each under the values of the columns that tell it apart. */
function rowsOf(csv: string, ...keys: string[]) {
  const rows = parse<Record<string, unknown>>(csv, { columns: true, cast: true });
  return Object.fromEntries(rows.map((row) => [keys.map((key) => row[key]).join(' '), row]));
}

it('not a byte of the stored runs has changed', async () => {
  const digests = digestsOf(STORED_RUNS);
  expect(digests).toEqual(await recorded('stored-files', () => digests));
});

it('a finished sweep is not done again, and exports what it did', async () => {
  const before = ['jobs', 'runs'].map((part) => digestsOf(join(folder, 'sweep', part)));
  await run('sweep sweep.yaml --out sweep');
  expect(['jobs', 'runs'].map((part) => digestsOf(join(folder, 'sweep', part)))).toEqual(before);
  const exported = (name: string) => read('sweep/exports', name);
  await expectAsReleased('sweep-exports', {
    results: rowsOf(exported('results.csv'), 'team', 'seed', 'condition'),
    conditions: rowsOf(exported('conditions.csv'), 'team', 'condition', 'measure'),
    curves: rowsOf(exported('curves.csv'), 'team', 'envSteps', 'measure'),
    marlEval: JSON.parse(exported('marl-eval.json')),
    // How teams are ranked may be corrected.
    rankingColumns: setOf(parse(exported('ranking.csv'))[0]),
  });
});

it('a folder of runs exports what it did', async () => {
  const paths = (await run('export runs --out tables')).trim().split('\n');
  await expectAsReleased('run-exports', {
    paths: setOf(paths),
    ...rowsOf(read('tables/results.csv'), 'task', 'team', 'condition'),
  });
});

it.each([
  ['report sweep', 'sweep/report.html', ['Picked', 'Random', 'rogue-stuck']],
  ['report runs --out runs.html', 'runs.html', RUNS],
])('%s writes a page with every team', async (line, path, names) => {
  expect(await run(line)).toBe(`${path}\n`);
  const page = read(path);
  expect(names.filter((name) => !page.includes(`"${name}"`))).toEqual([]);
});

it('evaluate prints what it did for a stored team and a stored attacker', async () => {
  const flags =
    '--against nominal,wind --against attack-drift --known-type qtran --episodes 3 --seed 2 --set env.steps=4';
  await expectAsReleased('evaluate', JSON.parse(await run(`evaluate qmix ${flags} --json`)));
});
