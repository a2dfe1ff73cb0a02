/** Repeated measurements of one quantity. */
export interface Spread {
  readonly median: number;
  readonly least: number;
  readonly most: number;
}

export type Cell = string | number | Spread;

/** Every row has the same keys, which are the table's headings. */
export type Table = Record<string, Cell>[];

export interface Options {
  /** How many times each contestant takes a turn. */
  readonly turns: number;
  /** Whether to run the Python peers. */
  readonly peers: boolean;
}

/** Measures something, and gives its tables by title. */
export type Section = (options: Options) => Promise<Record<string, Table>>;

export function spreadOf(values: readonly number[]): Spread {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  const median = (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2;
  return { median, least: sorted[0], most: sorted[sorted.length - 1] };
}

export function rounded(value: number): number {
  return Number(value.toPrecision(3));
}

function numberText(value: number): string {
  if (value !== 0 && Math.abs(value) < 1e-3) return value.toExponential(0);
  return value.toLocaleString('en-US', { maximumSignificantDigits: 3 });
}

function cellText(cell: Cell): string {
  if (typeof cell === 'string') return cell;
  if (typeof cell === 'number') return numberText(cell);
  return `${numberText(cell.median)} (${numberText(cell.least)}–${numberText(cell.most)})`;
}

export function markdown(table: Table): string {
  const headings = Object.keys(table[0]);
  const line = (cells: string[]): string => `| ${cells.join(' | ')} |`;
  const rows = table.map((row) => line(headings.map((heading) => cellText(row[heading]))));
  return [line(headings), `|${'---|'.repeat(headings.length)}`, ...rows].join('\n');
}
