/** Reads EnergyPlus weather (EPW) files. */
import { InputError, messageOf } from '../../errors.js';
import { readTextFile } from '../../text-file.js';
import { HOURS_PER_DAY, HOURS_PER_YEAR, MONTH_LENGTHS, type WeatherYear } from './year.js';

/** An hourly year is under 2 MB, or 4 MB in UTF-16. */
const MAX_MEGABYTES = 16;
const MAX_GAP_HOURS = 6;

/** Fields of the LOCATION line, of the DATA PERIODS line and of a data row. */
const [STATION_NAME, LATITUDE, LONGITUDE] = [1, 6, 7];
const ROWS_PER_HOUR = 2;
const [MONTH, DAY, HOUR] = [1, 2, 3];
const MAX_FIELDS = 35;

interface Quantity {
  readonly name: string;
  readonly field: number;
  /** Anything outside is a code for a missing value: the format's 99.9 and 9999, or another tool's. */
  readonly range: readonly [number, number];
}

const TEMPERATURE: Quantity = { name: 'dry-bulb temperature', field: 6, range: [-70, 70] };
const IRRADIANCE: Quantity = { name: 'global horizontal radiation', field: 13, range: [0, 2000] };

export interface Station {
  readonly name: string;
  /** Degrees north, or NaN if the file does not say. */
  readonly latitude: number;
  /** Degrees east, or NaN if the file does not say. */
  readonly longitude: number;
}

export interface EpwYear extends WeatherYear {
  readonly station: Station;
  /** The number of hours in which a missing value was interpolated. */
  readonly filledHours: number;
}

interface Row {
  readonly line: number;
  readonly fields: readonly string[];
}

function splitFields(text: string, separator: string): string[] {
  if (!text.includes('"')) return text.split(separator);
  const fields = [''];
  // Every second piece lies between quotes, where a separator is plain text.
  text.split('"').forEach((piece, index) => {
    const [first, ...rest] = index % 2 === 1 ? [piece] : piece.split(separator);
    fields[fields.length - 1] += first;
    for (const field of rest) fields.push(field);
  });
  return fields;
}

/** The rows that are not blank. A spreadsheet may have quoted or padded them, or changed the separator. */
function splitRows(text: string): Row[] {
  const separator = /^[ \t"]*LOCATION[ "]*([,;\t])/im.exec(text)?.[1];
  if (separator === undefined) throw new Error('it has no LOCATION line, so it is not an EPW file');
  const rows: Row[] = [];
  text.split('\n').forEach((content, index) => {
    const fields = splitFields(content, separator).map((field) => field.trim());
    while (fields.at(-1) === '') fields.pop();
    if (fields.length > 0) rows.push({ line: index + 1, fields });
  });
  return rows;
}

/** A decimal number, or NaN. A comma within a field can only be a decimal comma. */
function numberOf(field = ''): number {
  return /^[+-]?(\d+([.,]\d*)?|[.,]\d+)(e[+-]?\d+)?$/i.test(field) ? Number(field.replace(',', '.')) : NaN;
}

/** Checks that `rows` are the hours of one year in order, and leaves out 29 February. */
function hoursOfYear(rows: readonly Row[]): Row[] {
  const dateOf = ({ fields }: Row): string =>
    `month ${numberOf(fields[MONTH])}, day ${numberOf(fields[DAY])}, hour ${numberOf(fields[HOUR])}`;
  const hours = rows.filter(({ fields }) => numberOf(fields[MONTH]) !== 2 || numberOf(fields[DAY]) !== 29);
  let index = 0;
  MONTH_LENGTHS.forEach((length, month) => {
    for (let hour = 0; hour < length * HOURS_PER_DAY; hour++, index++) {
      const row = hours.at(index);
      if (row === undefined) {
        throw new Error(
          `it ends after ${index} of the year's ${HOURS_PER_YEAR} hours. Use a whole year's file`,
        );
      }
      const { line, fields } = row;
      // The field after the irradiance shows that the irradiance itself is whole.
      if (fields.length <= IRRADIANCE.field + 1 || fields.length > MAX_FIELDS) {
        throw new Error(`line ${line} has ${fields.length} fields, where an EPW row has ${MAX_FIELDS}`);
      }
      const day = Math.floor(hour / HOURS_PER_DAY);
      const expected = `month ${month + 1}, day ${day + 1}, hour ${(hour % HOURS_PER_DAY) + 1}`;
      if (dateOf(row) !== expected) {
        throw new Error(
          `line ${line} should be ${expected}, but is ${dateOf(row)}. It needs one row an hour, in order`,
        );
      }
    }
  });
  if (hours.length > index)
    throw new Error(`line ${hours[index].line} follows the year's last hour. Remove it and the rest`);
  return hours;
}

/** The quantity in each hour, with NaN where it is missing. */
function readColumn(hours: readonly Row[], { name, field, range }: Quantity): Float64Array {
  return Float64Array.from(hours, ({ line, fields }) => {
    const value = numberOf(fields[field]);
    if (Number.isNaN(value) && !/^(|nan?|#?n\/a|null)$/i.test(fields[field])) {
      throw new Error(
        `the ${name} on line ${line} is "${fields[field].slice(0, 40)}", which is not a number`,
      );
    }
    return value >= range[0] && value <= range[1] ? value : NaN;
  });
}

/** Bridges each short run of NaN with a straight line. The year's end joins its start. */
function fillGaps(values: Float64Array, hours: readonly Row[], { name, field }: Quantity): Float64Array {
  const at = (hour: number): number => values[(hour + HOURS_PER_YEAR) % HOURS_PER_YEAR];
  return values.map((value, hour) => {
    if (!Number.isNaN(value)) return value;
    let [before, after] = [hour - 1, hour + 1];
    while (Number.isNaN(at(before)) && hour - before <= MAX_GAP_HOURS) before--;
    while (Number.isNaN(at(after)) && after - hour <= MAX_GAP_HOURS) after++;
    if (after - before - 1 > MAX_GAP_HOURS) {
      const { line, fields } = hours[hour];
      throw new Error(
        `the ${name} is missing ("${fields[field].slice(0, 40)}") for more than ${MAX_GAP_HOURS} hours ` +
          `in a row at line ${line}. Fill the gap or use another file`,
      );
    }
    return at(before) + ((at(after) - at(before)) * (hour - before)) / (after - before);
  });
}

function parseRows(rows: readonly Row[]): EpwYear {
  const find = (keyword: string): number => {
    const index = rows.findIndex(({ fields }) => fields[0].toUpperCase() === keyword);
    if (index < 0) throw new Error(`it has no ${keyword} line, so it is not a whole EPW file`);
    return index;
  };
  const location = rows[find('LOCATION')].fields;
  const periods = find('DATA PERIODS');
  const rowsPerHour = numberOf(rows[periods].fields[ROWS_PER_HOUR]);
  // Tools disagree on whether such rows hold the energy of their interval or of an hour.
  if (rowsPerHour > 1) throw new Error(`it has ${rowsPerHour} rows an hour. Convert it to hourly rows`);
  const hours = hoursOfYear(rows.slice(periods + 1));
  const temperature = readColumn(hours, TEMPERATURE);
  const irradiance = readColumn(hours, IRRADIANCE);
  return {
    temperature: fillGaps(temperature, hours, TEMPERATURE),
    irradiance: fillGaps(irradiance, hours, IRRADIANCE),
    filledHours: temperature.filter((value, hour) => Number.isNaN(value + irradiance[hour])).length,
    station: {
      // The name reaches terminals and reports.
      name:
        location
          .at(STATION_NAME)
          ?.replace(/[\p{C}\s]+/gu, ' ')
          .slice(0, 80) || 'unnamed',
      latitude: numberOf(location[LATITUDE]),
      longitude: numberOf(location[LONGITUDE]),
    },
  };
}

/** Parses the text of an EPW file. `source` names it in errors. */
export function parseEpw(text: string, source: string): EpwYear {
  try {
    return parseRows(splitRows(text));
  } catch (error) {
    throw new InputError(`Cannot read ${source}: ${messageOf(error)}.`);
  }
}

export function readEpw(path: string): EpwYear {
  return parseEpw(readTextFile(path, 'weather file', MAX_MEGABYTES), `the weather file ${path}`);
}
