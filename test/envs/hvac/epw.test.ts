import { truncateSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parseEpw, readEpw, type EpwYear } from '../../../src/envs/hvac/epw.js';
import { InputError } from '../../../src/errors.js';
import { testFolder } from '../../support/cli.js';
import { epwLines, epwText, HEADER_LINES, sampleValues, scratchFile } from './epw-text.js';

const lines = epwLines();
const text = `${lines.join('\n')}\n`;
const parse = (content: string): EpwYear => parseEpw(content, 'the sample');
const flatten = ({ temperature, irradiance }: EpwYear): string => `${temperature};${irradiance}`;
const hours = Array.from({ length: 8760 }, (_, hour) => sampleValues(hour));
const expected = `${hours.map((values) => values[0])};${hours.map((values) => values[1])}`;

/** The sample with other values in some hours. */
const edited = (changes: Record<number, (number | string)[]>): string =>
  epwText({ values: (hour) => changes[hour] ?? sampleValues(hour) });
const run = (first: number, length: number, values: number[]): Record<number, number[]> =>
  Object.fromEntries(Array.from({ length }, (_, i) => [(first + i) % 8760, values]));

describe('reading', () => {
  it.each([
    ['as it is', text],
    ['with a byte-order mark and CRLF', `\uFEFF${lines.join('\r\n')}`],
    ['in UTF-16', Buffer.from(`\uFEFF${text}`, 'utf16le')],
    ['in big-endian UTF-16', Buffer.from(`\uFEFF${text}`, 'utf16le').swap16()],
    ['in a legacy code page', Buffer.from(text.replace('Made up', 'São Paulo'), 'latin1')],
    ['with blank lines', `\n${lines.join('\n \n')}\n\n`],
    ['padded by a spreadsheet', `${lines.join(',,,\n')}\n,,,,\n`],
    [
      'with quoted fields',
      lines.map((line) => `"${line.replaceAll(',', '","').replace('?', ',')}"`).join('\n'),
    ],
    ['with semicolons and decimal commas', text.replaceAll(',', ';').replaceAll('.', ',')],
  ])('reads a file %s', (_, content) => {
    const year = readEpw(scratchFile(content));
    expect(flatten(year)).toBe(expected);
    expect(year.station).toEqual({ name: 'Tucson airport', latitude: 32.1, longitude: -110.9 });
    expect(year.filledHours).toBe(0);
  });

  it('leaves out 29 February', () => {
    const leapDay = 59 * 24;
    const values = (hour: number): number[] =>
      hour < leapDay ? sampleValues(hour) : hour < leapDay + 24 ? [60, 1] : sampleValues(hour - 24);
    expect(flatten(parse(epwText({ year: 2020, values })))).toBe(expected);
  });
});

describe('missing values', () => {
  it.each([
    [99.9, 9999],
    [-999, -9999],
    ['', ''],
    ['NaN', '#N/A'],
  ])('interpolates over %j and %j', (...codes) => {
    const year = parse(edited({ 10: codes }));
    expect(year.temperature[10]).toBeCloseTo(-9, 12);
    expect([year.irradiance[10], year.filledHours]).toEqual([10, 1]);
  });

  it('bridges up to six hours with a straight line, over the new year too', () => {
    const property = fc.property(
      fc.integer({ min: 1, max: 8759 }),
      fc.integer({ min: 1, max: 6 }),
      (first, length) => {
        const ends = { [first - 1]: [0, 0], [(first + length) % 8760]: [length + 1, 0] };
        const year = parse(edited({ ...run(first, length, [99.9, 0]), ...ends }));
        for (let i = 0; i < length; i++) expect(year.temperature[(first + i) % 8760]).toBeCloseTo(i + 1, 12);
        expect(year.filledHours).toBe(length);
      },
    );
    fc.assert(property, { seed: 3, numRuns: 5, examples: [[8757, 6]] });
  });
});

describe('refusals', () => {
  const row = HEADER_LINES + 100;
  it.each([
    ['seven missing hours', edited(run(100, 7, [99.9, 0])), /temperature is missing \("99.9"\).*line 104/],
    ['a column of codes', epwText({ values: () => [5, 9999] }), /radiation is missing \("9999"\).*line 4\b/],
    ['a word for a number', edited({ 100: ['warm', 0] }), /temperature on line 104 is "warm"/],
    ['a hexadecimal number', edited({ 100: [5, '0x10'] }), /radiation on line 104 is "0x10"/],
    ['an empty file', '', /not an EPW file/],
    ['another table', 'time,temperature\n1,5\n', /not an EPW file/],
    ['half a header', lines[0], /no DATA PERIODS line/],
    ['part of a year', lines.slice(0, row).join('\n'), /ends after 100 of the year's 8760 hours/],
    ['a last row cut in its irradiance', text.replace(/9,11,12\n$/, ''), /line 8763 has 14 fields/],
    ['two rows on one line', lines.with(row, lines[row].repeat(3)).join('\n'), /line 104 has 46 fields/],
    [
      'a skipped hour',
      lines.toSpliced(row, 1).join('\n'),
      /line 104 should be month 1, day 5, hour 5, but.* 6/,
    ],
    ['a repeated hour', lines.toSpliced(row, 0, lines[row]).join('\n'), /line 105 should be/],
    ['a second year', text + lines[HEADER_LINES], /line 8764 follows the year's last hour/],
    ['sub-hourly rows', text.replace('PERIODS,1,1', 'PERIODS,1,4'), /4 rows an hour/],
  ])('names what is wrong with %s', (_, content, message) => {
    expect(() => parse(content)).toThrow(message);
  });

  it('refuses a folder and a huge file', () => {
    expect(() => readEpw(testFolder())).toThrow(/not a file/);
    const path = scratchFile('');
    truncateSync(path, 17 * 2 ** 20);
    expect(() => readEpw(path)).toThrow(/limit of 16 MB/);
  });

  it('refuses a file that is cut anywhere before its last irradiance, in one line that names it', () => {
    const property = fc.property(fc.nat(text.length - ',11,12\n'.length), (length) => {
      const cut = (): EpwYear => parse(text.slice(0, length));
      expect(cut).toThrow(InputError);
      expect(cut).toThrow(/^Cannot read the sample: (it|line) .*\.$/);
    });
    fc.assert(property, { seed: 4, numRuns: 15 });
  });
});
