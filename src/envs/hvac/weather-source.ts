import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../errors.js';
import { shellWord } from '../../shell-word.js';
import { CLIMATES, type City, type Climate } from './climates.js';
import { readEpw, type Station } from './epw.js';
import type { HvacSettings } from './settings.js';
import { generateWeather } from './weather-generator.js';
import type { WeatherYear } from './year.js';

/** Far enough to take in a city's airports, and less than half the way between any two of the cities. */
const NEARBY_KILOMETRES = 150;
const KILOMETRES_PER_DEGREE = 111;

function isNear(station: Station, climate: Climate): boolean {
  const north = station.latitude - climate.latitude;
  const east = (station.longitude - climate.longitude) * Math.cos((climate.latitude * Math.PI) / 180);
  return KILOMETRES_PER_DEGREE * Math.hypot(north, east) <= NEARBY_KILOMETRES;
}

export function weatherFileOf(directory: string, city: City): string {
  return join(directory, `${city}.epw`);
}

function findWeatherFile(directory: string, city: City): string {
  const path = weatherFileOf(directory, city);
  if (existsSync(path)) return path;
  throw new InputError(
    `There is no weather file ${path}.\nFill the folder with: phalanx weather ${shellWord(directory)}`,
  );
}

interface LabelledWeather {
  readonly year: WeatherYear;
  /** What results must say about where the weather came from. */
  readonly labels: Readonly<Record<string, string>>;
}

/** The weather that the settings ask for. Generated weather never stands in for a bad file. */
export function loadWeather({ city, weather, weatherDir }: HvacSettings): LabelledWeather {
  const path = weather ?? (weatherDir === undefined ? undefined : findWeatherFile(weatherDir, city));
  if (path === undefined) return { year: generateWeather(city), labels: { weather: 'generated' } };
  const year = readEpw(path);
  const labels: Record<string, string> = { weather: 'real' };
  // Otherwise a file from New York would be reported as the default city's weather.
  if (!isNear(year.station, CLIMATES[city])) labels.station = year.station.name;
  if (year.filledHours > 0) labels.filledHours = String(year.filledHours);
  return { year, labels };
}
