export function notify(message: string): void {
  console.error(message);
}

/** Keeps stdout for the result: from now on, whatever a user's module logs goes to stderr. */
export function reserveStdout(): (result: string) => void {
  console.log = console.info = console.debug = console.error;
  return (result) => void process.stdout.write(`${result}\n`);
}

/** Rows as text in columns. The columns listed in `rightAligned` are for numbers. */
export function table(rows: readonly (readonly string[])[], rightAligned: readonly number[] = []): string {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const pad = (cell: string, column: number): string =>
    rightAligned.includes(column) ? cell.padStart(widths[column]) : cell.padEnd(widths[column]);
  return rows.map((row) => row.map(pad).join('  ').trimEnd()).join('\n');
}

export function whole(value: number): string {
  return Math.round(value).toLocaleString('en-US');
}

export { duration } from '../durations.js';
