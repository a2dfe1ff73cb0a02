import type { LocalScript } from '../script.js';
import { ZONES } from './building.js';
import { actionOf, OFF, SET_POINT } from './control.js';

/** Shares of full power per kelvin of error. */
const THERMOSTAT_GAIN = 0.2;

/** In the same units, for each zone. */
interface Gains {
  readonly proportional: readonly number[];
  readonly integral: readonly number[];
}

const alike = new Array<number>(ZONES).fill(0.1);
export const USUAL_GAINS: Gains = { proportional: alike, integral: alike };

/** From scripts/tune-pi.ts. */
export const TUNED_GAINS: Gains = {
  proportional: [0.12, 0.094, 0.058, 0.095, 0.081, 0.5],
  integral: [0.044, 0.15, 0.094, 0.13, 0.099, 0.25],
};

/** How far the agent's own zone is below the set point, K. */
const errorOf = (observation: Float32Array): number => SET_POINT - observation[0];

export const zero: LocalScript = { privileged: false, act: () => OFF };

export const thermostat: LocalScript = {
  privileged: false,
  act: ({ observation }) => actionOf(THERMOSTAT_GAIN * errorOf(observation)),
};

export const proportionalIntegral = (gains: Gains): LocalScript => ({
  privileged: false,
  memorySize: 1,
  act({ agent, observation, memory }) {
    const error = errorOf(observation);
    // Beyond full power the integral would only wind up.
    const integral = (memory[0] = Math.min(1, Math.max(-1, memory[0] + gains.integral[agent] * error)));
    return actionOf(gains.proportional[agent] * error + integral);
  },
});
