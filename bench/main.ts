/**
 * Measures Phalanx beside its peers, and prints the tables of docs/performance.md. For Linux.
 *   npm run bench -- [--turns N] [--no-peers] [--out FILE] [--print] [section ...]
 * A section that is run replaces its figures in the JSON file, and the others are kept. --print measures nothing.
 */
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { markdown, rounded, type Section, type Table } from './figures.js';
import { BENCH, describeMachine } from './machine.js';
import { installPeers } from './peer.js';
import { benchmarl } from './sections/benchmarl.js';
import { scaling } from './sections/scaling.js';
import { simulators } from './sections/simulators.js';
import { start } from './sections/start.js';
import { threads } from './sections/threads.js';
import { loopback, training } from './sections/training.js';
import { updates } from './sections/updates.js';

const SECTIONS: Record<string, Section> = {
  updates,
  threads,
  benchmarl,
  training,
  loopback,
  simulators,
  scaling,
  start,
};
const WITH_PEERS = ['updates', 'benchmarl', 'simulators'];

type Results = Record<string, { machine: string; turns: number; tables: Record<string, Table> }>;

function refuse(message: string): never {
  console.error(message);
  process.exit(2);
}

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    turns: { type: 'string', default: '3' },
    'no-peers': { type: 'boolean', default: false },
    out: { type: 'string', default: join(BENCH, 'results.json') },
    print: { type: 'boolean', default: false },
  },
});
const options = { turns: Number(values.turns), peers: !values['no-peers'] };
const names = positionals.length > 0 ? positionals : Object.keys(SECTIONS);
const unknown = names.find((name) => !Object.hasOwn(SECTIONS, name));
if (unknown) refuse(`There is no section "${unknown}". Choose from: ${Object.keys(SECTIONS).join(', ')}.`);
if (!Number.isInteger(options.turns) || options.turns < 1) refuse('--turns must be a whole number from 1.');

const results: Results = existsSync(values.out) ? JSON.parse(readFileSync(values.out, 'utf8')) : {};
if (!values.print) {
  if (options.peers && names.some((name) => WITH_PEERS.includes(name))) installPeers();
  const machine = await describeMachine();
  for (const name of names) {
    console.error(`Measuring ${name}, at ${Math.round(process.uptime())} s.`);
    results[name] = { machine, turns: options.turns, tables: await SECTIONS[name](options) };
    const text = JSON.stringify(
      results,
      (_, value) => (typeof value === 'number' ? rounded(value) : value),
      2,
    );
    writeFileSync(values.out, `${text}\n`);
  }
}

const shown = names.flatMap((name) => results[name] ?? []);
for (const machine of new Set(shown.map((result) => result.machine))) console.log(`Measured on ${machine}.`);
for (const [title, table] of shown.flatMap(({ tables }) => Object.entries(tables))) {
  if (table.length > 0) console.log(`\n### ${title}\n\n${markdown(table)}`);
}
