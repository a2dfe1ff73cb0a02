import type { Shift, Simulator } from '../simulator.js';
import { discretise, SMALL_OFFICE } from './building.js';
import { CITIES, CLIMATES, type City } from './climates.js';
import { HvacEnv, hvacSpec, STEP_SECONDS, type HvacWorld } from './hvac-env.js';
import { proportionalIntegral, thermostat, TUNED_GAINS, USUAL_GAINS, zero } from './scripts.js';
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
    const { days, cities = [settings.city] } = settings;
    const weather = cities.map((city) => loadWeather({ ...settings, city }));
    const labels = Object.assign({ city: cities.join(', ') }, ...weather.map((each) => each.labels));
    const world: HvacWorld = {
      spec: hvacSpec({ ...labels, days: days.join('-') }, cities.length),
      dynamics: discretise(SMALL_OFFICE, STEP_SECONDS),
      cities: cities.map((city, i) => surroundingsOf(weather[i].year, CLIMATES[city].groundTemperature)),
      days,
    };
    return () => new HvacEnv(world);
  },
  scripts: {
    zero: { description: 'Never heats or cools.', create: () => zero },
    thermostat: { description: "Power in proportion to the zone's error.", create: () => thermostat },
    pi: {
      description: 'A proportional-integral thermostat in each zone.',
      create: () => proportionalIntegral(USUAL_GAINS),
    },
    'pi-tuned': {
      description: "The same, with each zone's gains tuned for changed buildings and noisy sensors.",
      create: () => proportionalIntegral(TUNED_GAINS),
    },
  },
  plausible: {
    insulation: [0.5, 2],
    unitPower: [0.5, 1.5],
    occupancy: [0, 10],
    outdoorOffset: [-10, 10],
    processNoise: [0, 0.1],
  },
  noiseParameters: ['processNoise'],
  shifts: {
    ...Object.fromEntries(CITIES.map((city) => [city, climateShift(city)])),
    'held-out-season': {
      description: 'Days 200 to 364: 20 July to 31 December.',
      suite: 'seasons',
      settings: (current) => ({ ...current, days: [200, 364] }),
    },
    'poor-insulation': {
      description: 'Half the insulation.',
      suite: 'buildings',
      params: { insulation: 0.5 },
    },
    'weak-units': {
      description: 'Heaters and coolers of half the power.',
      suite: 'buildings',
      params: { unitPower: 0.5 },
    },
    crowded: {
      description: 'Ten people in each zone but the attic.',
      suite: 'buildings',
      params: { occupancy: 10 },
    },
    'heat-wave': {
      description: 'Outdoors it is 10 K warmer.',
      suite: 'buildings',
      params: { outdoorOffset: 10 },
    },
    'process-noise': {
      description: "Noise of 0.1 K on each zone's temperature at each step.",
      suite: 'buildings',
      params: { processNoise: 0.1 },
    },
  },
};
