import type { LocalScript } from '../script.js';
import { actionOf, OFF, SET_POINT } from './control.js';

/** Shares of full power per kelvin of error. */
const THERMOSTAT_GAIN = 0.2;
const PROPORTIONAL_GAIN = 0.1;
const INTEGRAL_GAIN = 0.1;

/** How far the agent's own zone is below the set point, K. */
const errorOf = (observation: Float32Array): number => SET_POINT - observation[0];

export const zero: LocalScript = { privileged: false, start: () => () => OFF };

export const thermostat: LocalScript = {
  privileged: false,
  start: () => (observation) => actionOf(THERMOSTAT_GAIN * errorOf(observation)),
};

export const proportionalIntegral: LocalScript = {
  privileged: false,
  start() {
    let integral = 0;
    return (observation) => {
      const error = errorOf(observation);
      // Beyond full power the integral would only wind up.
      integral = Math.min(1, Math.max(-1, integral + INTEGRAL_GAIN * error));
      return actionOf(PROPORTIONAL_GAIN * error + integral);
    };
  },
};
