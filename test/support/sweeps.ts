import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { stringify } from 'yaml';
import { runJob } from '../../src/experiments/sweep/run-job.js';
import { prepareSweep } from '../../src/experiments/sweep/run-sweep.js';
import { readSweepFile } from '../../src/experiments/sweep/sweep-file.js';
import { ROOT } from './cli.js';

/** Names that would do something if they were ever read as markup, a formula or a command. */
export const ODD_NAMES = [
  '=1+1 "two", <b>three</b>',
  "</script><img src=x onerror=alert(1)> it's $(touch pwned) `touch pwned`",
];

/** A team on the example env that trains in a blink. See hindered-env.js for the options. */
export const quickTeam = (options: { hold?: string; fail?: string } = {}, set = {}) => ({
  preset: join(ROOT, 'examples/own-env.yaml'),
  set: {
    steps: 1200,
    'checkpoint.everySteps': 300,
    'team.network.layers': [8],
    env: { name: join(ROOT, 'test/support/hindered-env.js'), options },
    ...set,
  },
});

export function writeSweep(path: string, sweep: object) {
  writeFileSync(path, stringify(sweep, { aliasDuplicateObjects: false }));
  return path;
}

/** Does a sweep's jobs one after another in this process, which saves starting one for each. */
export async function sweepHere(file: string, out: string, limit = Infinity) {
  const sweep = await prepareSweep(readSweepFile(file), out);
  sweep.savePlan();
  const home = process.cwd();
  process.chdir(out);
  try {
    for (const { key } of sweep.pending().slice(0, limit)) await runJob(sweep, key, {});
  } finally {
    process.chdir(home);
  }
  return sweep;
}

/** The ids of the processes that the file `hold` has held up. */
export const heldProcesses = (hold: string) =>
  readdirSync(dirname(hold))
    .filter((name) => name.startsWith(`${basename(hold)}.`))
    .map((name) => Number(name.split('.').at(-1)));

/** Every export, and the weights of every run. */
export const productsOf = (out: string) =>
  Object.fromEntries(
    [
      ...readdirSync(join(out, 'exports')).map((name) => join('exports', name)),
      ...readdirSync(join(out, 'runs')).map((run) => join('runs', run, 'team.safetensors')),
    ].map((path) => [path, readFileSync(join(out, path), path.endsWith('.safetensors') ? 'base64' : 'utf8')]),
  );
