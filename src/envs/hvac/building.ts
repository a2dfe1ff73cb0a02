import { matrixExponential } from './matrix-exponential.js';

export const ZONES = 6;

/** Where each quantity sits in the vector that a step multiplies. The zone temperatures come first. */
export const GROUND = ZONES;
export const OUTDOOR = ZONES + 1;
export const CONTROLS = ZONES + 2;
export const IRRADIANCE = CONTROLS + ZONES;
export const INPUTS = IRRADIANCE + 1;

/** A network of heat capacities and conductances. Each list has one entry per zone. */
interface Building {
  /** J/K */
  readonly capacity: readonly number[];
  /** [zone, zone], W/K */
  readonly coupling: readonly (readonly number[])[];
  /** W/K */
  readonly toOutdoors: readonly number[];
  /** W/K */
  readonly toGround: readonly number[];
  /** m² */
  readonly windowArea: readonly number[];
  /** The share of the irradiance on a window that becomes heat. */
  readonly solarGain: number;
  /** Of each zone's heater and cooler, W. */
  readonly power: number;
}

/** SustainGym's OfficeSmall, slips included. The zones are core, south, east, north, west and attic. */
export const SMALL_OFFICE: Building = {
  capacity: [559157.46075, 517283.8125, 344855.875, 517283.8125, 344855.875, 2282133.1932],
  coupling: [
    [0, 339.8593955, 162.533097, 376.724589495, 162.533097, 309.656778743],
    [339.8593955, 0, 135.849001248, 0, 135.849001248, 286.467498547],
    [162.533097, 135.849001248, 0, 367.43154482, 0, 190.978332365],
    [376.724589495, 0, 367.43154482, 0, 135.849001248, 286.467498547],
    [162.533097, 135.849001248, 0, 135.849001248, 0, 190.978332365],
    [309.656778743, 286.467498547, 190.978332365, 286.467498547, 190.978332365, 0],
  ],
  toOutdoors: [0, 86.77708, 52.3905, 76.55243, 73.4349, 129.4988472],
  toGround: [23.87077, 18.095275, 10.73435, 18.095275, 10.73435, 0],
  windowArea: [0, 20.64, 11.16, 16.73, 11.16, 0],
  solarGain: 0.03024,
  power: 8000,
};

export const ATTIC = 5;

/** The small office, with its resistance to the outdoors multiplied by `insulation`. */
export function insulatedOffice(insulation: number): Building {
  return {
    ...SMALL_OFFICE,
    toOutdoors: SMALL_OFFICE.toOutdoors.map((conductance) => conductance / insulation),
  };
}

/** The heat that flows into `zone` per unit of each input, W. */
function heatFlows(building: Building, zone: number): number[] {
  const flows = Array<number>(INPUTS).fill(0);
  building.coupling[zone].forEach((conductance, other) => (flows[other] = conductance));
  flows[GROUND] = building.toGround[zone];
  flows[OUTDOOR] = building.toOutdoors[zone];
  flows[zone] = -flows.reduce((sum, conductance) => sum + conductance);
  flows[CONTROLS + zone] = building.power;
  flows[IRRADIANCE] = building.solarGain * building.windowArea[zone];
  return flows;
}

/**
 * [A_d B_d] as [zone, input]: the exact solution of dT/dt = A·T + B·v over `seconds` with v held constant.
 * It is the top of exp([A B; 0 0]·seconds), which needs no inverse of A.
 */
export function discretise(building: Building, seconds: number): Float64Array {
  const rates = Array.from({ length: INPUTS }, (_, row) =>
    row < ZONES
      ? heatFlows(building, row).map((flow) => (flow * seconds) / building.capacity[row])
      : Array<number>(INPUTS).fill(0),
  );
  return Float64Array.from(matrixExponential(rates).slice(0, ZONES).flat());
}
