/** Makes EPW files for tests. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { testFolder } from '../../support/cli.js';

export const HEADER_LINES = 3;

interface EpwOptions {
  /** The temperature and the irradiance of an hour of the file, as they are to be written. */
  readonly values?: (hour: number) => readonly (number | string)[];
  readonly year?: number;
  /** The name, latitude and longitude. */
  readonly station?: readonly [string, number, number];
}

export const sampleValues = (hour: number): number[] => [((hour % 400) - 100) / 10, hour % 1000];

export function epwLines(options: EpwOptions = {}): string[] {
  const { values = sampleValues, year = 2001, station = ['Tucson airport', 32.1, -110.9] } = options;
  const lines = [
    `LOCATION,${station[0]},XX,USA,TMY3,000000,${station[1]},${station[2]},-7.0,800.0`,
    'COMMENTS 1,Made up',
    'DATA PERIODS,1,1,Data,Sunday, 1/ 1,12/31',
  ];
  for (let hour = 0; ; hour++) {
    const date = new Date(Date.UTC(year, 0, 1, hour));
    if (date.getUTCFullYear() > year) return lines;
    const [temperature, irradiance] = values(hour);
    const time = `${year},${date.getUTCMonth() + 1},${date.getUTCDate()},${date.getUTCHours() + 1},0`;
    lines.push(`${time},?9,${temperature},-2.9,53,92100,7,8,272,${irradiance},11,12`);
  }
}

export const epwText = (options?: EpwOptions): string => `${epwLines(options).join('\n')}\n`;

export function scratchFile(content: string | Uint8Array, name = 'weather.epw'): string {
  const path = join(testFolder(), name);
  writeFileSync(path, content);
  return path;
}
