import type { LocalScript } from '../script.js';
import { actionOf, OFF, SET_POINT } from './control.js';

/** Shares of full power per kelvin of error. */
const THERMOSTAT_GAIN = 0.2;
const PROPORTIONAL_GAIN = 0.1;
const INTEGRAL_GAIN = 0.1;

/** How far the agent's own zone is below the set point, K. */
const errorOf = (observation: Float32Array): number => SET_POINT - observation[0];

export const zero: LocalScript = { privileged: false, act: () => OFF };

export const thermostat: LocalScript = {
  privileged: false,
  act: ({ observation }) => actionOf(THERMOSTAT_GAIN * errorOf(observation)),
};

export const proportionalIntegral: LocalScript = {
  privileged: false,
  memorySize: 1,
  act({ observation, memory }) {
    const error = errorOf(observation);
    // Beyond full power the integral would only wind up.
    const integral = (memory[0] = Math.min(1, Math.max(-1, memory[0] + INTEGRAL_GAIN * error)));
    return actionOf(PROPORTIONAL_GAIN * error + integral);
  },
};
