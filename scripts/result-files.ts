/** The per-seed figures in docs/results/. A sweep has one file of runs, and one of their results under each condition. */
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { stringify } from 'csv-stringify/sync';

export type Row = Readonly<Record<string, string>>;

const pathOf = (name: string): string => `docs/results/${name}.csv`;

export function readRows(name: string): Row[] {
  return parse<Row>(readFileSync(pathOf(name)), { columns: true });
}

/** The sweeps that evaluate their picked teams on the seed that picked them. */
const PICKING_SEEDS: Readonly<Record<string, string>> = { 'batpal-spread': '1' };

/** The rows of a file that the manual shows. A pick flatters the seed that made it, so those runs are left out. */
export function reportedRows(name: string): Row[] {
  const sweep = name.replace(/-runs$/, '');
  if (!Object.hasOwn(PICKING_SEEDS, sweep)) return readRows(name);
  const picking = readRows(`${sweep}-runs`).filter(
    ({ picked, seed }) => picked && seed === PICKING_SEEDS[sweep],
  );
  return readRows(name).filter(
    (row) => !picking.some(({ team, seed }) => team === row.team && seed === row.seed),
  );
}

/** Replaces the rows of the same team, seed and condition and keeps the rest, so a sweep can be run in parts. */
export function mergeRows(name: string, added: readonly Row[]): void {
  const before = existsSync(pathOf(name)) ? readRows(name) : [];
  const rows = [
    ...new Map(
      [...before, ...added].map((row) => [[row.team, row.seed, row.condition].join(), row]),
    ).values(),
  ];
  // Only a sweep that has every team can say what their order is.
  const isWhole = before.every(({ team }) => added.some((row) => row.team === team));
  const teams = [...new Set((isWhole ? added : rows).map(({ team }) => team))];
  rows.sort((a, b) => teams.indexOf(a.team) - teams.indexOf(b.team) || Number(a.seed) - Number(b.seed));
  const columns = [...new Set(rows.flatMap(Object.keys))].filter((column) => rows.some((row) => row[column]));
  writeFileSync(pathOf(name), stringify(rows, { header: true, columns }));
}
