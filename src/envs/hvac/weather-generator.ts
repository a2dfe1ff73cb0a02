import { Random } from '../../random.js';
import { CLIMATES, type City, type Climate } from './climates.js';
import {
  DAYS_PER_YEAR,
  HOURS_PER_DAY,
  HOURS_PER_YEAR,
  MONTH_LENGTHS,
  MONTH_OF_DAY,
  type WeatherYear,
} from './year.js';

/** Any change to the generated years, by this seed or otherwise, needs a new version of the env. */
const SEED = 1;

/** Clipping and blending disturb a month's statistics. This many corrections bring them back. */
const CORRECTIONS = 12;

/** Cloud lasts less long than a warm or cold spell. */
const SUN_PERSISTENCE = MONTH_LENGTHS.map(() => 0.3);
const PERSISTENCE_TOLERANCE = 0.03;
/** The share of a clear day's sun that gets through on the dullest day. */
const DULLEST = 0.08;

const COLDEST_HOUR = 5;
const WARMEST_HOUR = 14;

const RADIANS_PER_DEGREE = Math.PI / 180;

const sum = (values: ArrayLike<number>): number => Array.from(values).reduce((total, value) => total + value);
const mean = (values: ArrayLike<number>): number => sum(values) / values.length;
const dayOf = (hour: number): number => Math.floor(hour / HOURS_PER_DAY);

function byDay(hourly: Float64Array): Float64Array[] {
  return MONTH_OF_DAY.map((_, day) => hourly.subarray(day * HOURS_PER_DAY, (day + 1) * HOURS_PER_DAY));
}

function byMonth(daily: readonly number[]): number[][] {
  return MONTH_LENGTHS.map((_, month) => daily.filter((_, day) => MONTH_OF_DAY[day] === month));
}

function lagOneCorrelation(values: readonly number[]): number {
  const centre = mean(values);
  const departures = values.map((value) => value - centre);
  const products = departures.slice(1).map((departure, day) => departure * departures[day]);
  return sum(products) / sum(departures.map((departure) => departure ** 2));
}

/** One value per day from a first-order autoregression, with each month's `persistence`. */
function drawSpells(random: Random, persistence: readonly number[]): number[] {
  const spells: number[] = [];
  persistence.forEach((target, month) => {
    let days: number[];
    // A month is too short to show its persistence reliably, so it is drawn again until it does.
    do {
      let value = spells.at(-1) ?? 0;
      const next = (): number => (value = target * value + Math.sqrt(1 - target ** 2) * random.normal());
      days = Array.from({ length: MONTH_LENGTHS[month] }, next);
    } while (Math.abs(lagOneCorrelation(days) - target) > PERSISTENCE_TOLERANCE);
    spells.push(...days);
  });
  return spells;
}

/** Shifts and stretches each month of a daily series to the given mean and sample deviation. */
function matchMonths(
  daily: readonly number[],
  means: readonly number[],
  deviations: readonly number[],
): number[] {
  return byMonth(daily).flatMap((values, month) => {
    const centre = mean(values);
    const deviation = Math.sqrt(sum(values.map((value) => (value - centre) ** 2)) / (values.length - 1));
    return values.map((value) => means[month] + ((value - centre) * deviations[month]) / deviation);
  });
}

/** The irradiance without cloud: that at the top of the atmosphere, scaled to the city's peak. */
function clearSky(climate: Climate): Float64Array {
  const latitude = climate.latitude * RADIANS_PER_DEGREE;
  const solarNoon = 12 + climate.utcOffset - climate.longitude / 15;
  const shape = Float64Array.from({ length: HOURS_PER_YEAR }, (_, hour) => {
    const angleSince = (day: number): number => (2 * Math.PI * (dayOf(hour) - day)) / DAYS_PER_YEAR;
    const [equinox, perihelion] = [80, 2];
    const declination = 23.45 * RADIANS_PER_DEGREE * Math.sin(angleSince(equinox));
    const hourAngle = 15 * RADIANS_PER_DEGREE * ((hour % HOURS_PER_DAY) + 0.5 - solarNoon);
    const height =
      Math.sin(latitude) * Math.sin(declination) +
      Math.cos(latitude) * Math.cos(declination) * Math.cos(hourAngle);
    return Math.max(0, height) * (1 + 0.033 * Math.cos(angleSince(perihelion)));
  });
  const peak = Math.max(...shape);
  return shape.map((value) => (value * climate.peakIrradiance) / peak);
}

/** Per day, the share of the clear sky's irradiance that reaches the ground. */
function drawClearness(climate: Climate, clear: Float64Array, random: Random): number[] {
  const ceilings = byDay(clear).map(sum);
  let totals = drawSpells(random, SUN_PERSISTENCE);
  for (let pass = 0; pass < CORRECTIONS; pass++) {
    totals = matchMonths(totals, climate.dailySun, climate.sunDeviation).map((total, day) =>
      Math.min(ceilings[day], Math.max(DULLEST * ceilings[day], total)),
    );
  }
  return totals.map((total, day) => total / ceilings[day]);
}

/** From -1/2 at dawn up to 1/2 in the afternoon, and more slowly down again. */
function dailyCycle(hour: number): number {
  const rising = WARMEST_HOUR - COLDEST_HOUR;
  const since = (hour + HOURS_PER_DAY - COLDEST_HOUR) % HOURS_PER_DAY;
  const phase = since <= rising ? since / rising : 1 + (since - rising) / (HOURS_PER_DAY - rising);
  return -Math.cos(Math.PI * phase) / 2;
}

/** A daily series at an hour, on straight lines from noon to noon, so that nothing jumps at midnight. */
function blend(daily: readonly number[], hour: number): number {
  const position = (hour + 0.5) / HOURS_PER_DAY - 0.5 + DAYS_PER_YEAR;
  const before = Math.floor(position);
  const fraction = position - before;
  return (1 - fraction) * daily[before % DAYS_PER_YEAR] + fraction * daily[(before + 1) % DAYS_PER_YEAR];
}

function drawTemperature(climate: Climate, clearness: readonly number[], random: Random): Float64Array {
  const spells = drawSpells(random, climate.persistence);
  const dailyMeans = matchMonths(spells, climate.meanTemperature, climate.temperatureDeviation);
  const cycle = Array.from({ length: HOURS_PER_DAY }, (_, hour) => dailyCycle(hour));
  const hourly = new Float64Array(HOURS_PER_YEAR);
  const days = byDay(hourly);
  let levels = dailyMeans;
  // Clear days swing further than dull ones.
  let swings = clearness.map((share, day) => (0.3 + share) * climate.dailyRange[MONTH_OF_DAY[day]]);
  for (let pass = 0; pass < CORRECTIONS; pass++) {
    for (let hour = 0; hour < HOURS_PER_YEAR; hour++) {
      hourly[hour] = blend(levels, hour) + blend(swings, hour) * cycle[hour % HOURS_PER_DAY];
    }
    const ranges = byMonth(days.map((hours) => Math.max(...hours) - Math.min(...hours))).map(mean);
    levels = levels.map((level, day) => level + dailyMeans[day] - mean(days[day]));
    swings = MONTH_OF_DAY.map((month, day) => (swings[day] * climate.dailyRange[month]) / ranges[month]);
  }
  return hourly;
}

/** A year with the monthly statistics of `city`. It is the same year every time. */
export function generateWeather(city: City): WeatherYear {
  const climate = CLIMATES[city];
  const clear = clearSky(climate);
  const clearness = drawClearness(climate, clear, new Random(SEED, city, 'sun'));
  const temperature = drawTemperature(climate, clearness, new Random(SEED, city, 'temperature'));
  // Rounding as an EPW file does also hides any last-digit difference between machines' sines.
  return {
    temperature: temperature.map((value) => Math.round(10 * value) / 10),
    irradiance: clear.map((value, hour) => Math.round(value * clearness[dayOf(hour)])),
  };
}
