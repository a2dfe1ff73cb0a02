import type { ParameterSpec } from '../env.js';

const dynamic = (value: number, min: number, max: number, description: string): ParameterSpec => ({
  default: value,
  min,
  max,
  dynamic: true,
  description,
});

export const PARAMETERS = {
  insulation: dynamic(1, 0.25, 4, 'Multiplies the thermal resistance to the outdoors.'),
  unitPower: dynamic(1, 0.1, 2, 'Multiplies the power of every heater and cooler.'),
  occupancy: dynamic(0, 0, 30, 'People in each zone but the attic. Each gives off 100 W.'),
  outdoorOffset: dynamic(0, -20, 20, 'Added to the outdoor temperature, K.'),
  processNoise: dynamic(
    0,
    0,
    1,
    "The deviation of Gaussian noise on each zone's temperature at each step, K.",
  ),
};

export function cityParameter(cities: number): ParameterSpec {
  return {
    default: -1,
    min: -1,
    max: cities - 1,
    description: 'Which of env.cities is played, from 0. Below 0 the seed draws one.',
  };
}
