import type { Shift, Simulator } from '../simulator.js';
import { discretise, SMALL_OFFICE } from './building.js';
import { CITIES, CLIMATES, type City } from './climates.js';
import { HvacEnv, hvacSpec, STEP_SECONDS, type HvacWorld } from './hvac-env.js';
import { proportionalIntegral, thermostat, zero } from './scripts.js';
import { hvacSchema, moveTo, type HvacSettings } from './settings.js';
import { surroundingsOf } from './surroundings.js';
import { loadWeather } from './weather-source.js';

export { CITIES, type City } from './climates.js';
export { moveTo, type HvacSettings } from './settings.js';

function climateShift(city: City): Shift<HvacSettings> {
  return {
    description: `The weather and ground temperatures of ${CLIMATES[city].name}.`,
    suite: 'climates',
    settings: (current) => moveTo(city, current),
  };
}

export const hvac: Simulator<typeof hvacSchema> = {
  description: "Six agents hold the zones of an office at 22 °C for a day (SustainGym's building task).",
  schema: hvacSchema,
  prepare(settings) {
    const { city, days } = settings;
    const { year, labels } = loadWeather(settings);
    const world: HvacWorld = {
      spec: hvacSpec({ city, ...labels, days: days.join('-') }),
      dynamics: discretise(SMALL_OFFICE, STEP_SECONDS),
      surroundings: surroundingsOf(year, CLIMATES[city].groundTemperature),
      days,
    };
    return () => new HvacEnv(world);
  },
  scripts: {
    zero: { description: 'Never heats or cools.', create: () => zero },
    thermostat: { description: "Power in proportion to the zone's error.", create: () => thermostat },
    pi: {
      description: 'A proportional-integral thermostat in each zone.',
      create: () => proportionalIntegral,
    },
  },
  shifts: {
    ...Object.fromEntries(CITIES.map((city) => [city, climateShift(city)])),
    'held-out-season': {
      description: 'Days 200 to 364: 20 July to 31 December.',
      suite: 'seasons',
      settings: (current) => ({ ...current, days: [200, 364] }),
    },
  },
};
