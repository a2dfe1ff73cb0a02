import { bridge } from '../../envs/bridge/index.js';
import { combat } from '../../envs/combat/index.js';
import { foraging } from '../../envs/foraging/index.js';
import { hvac } from '../../envs/hvac/index.js';
import type { Simulator } from '../../envs/simulator.js';
import { spread } from '../../envs/spread/index.js';
import { tabular } from '../../envs/tabular/index.js';

export const SIMULATORS: Readonly<Record<string, Simulator>> = {
  hvac,
  combat,
  spread,
  foraging,
  bridge,
  tabular,
};

/** The built-in simulator of that name, if there is one. */
export function simulatorNamed(name: unknown): Simulator | undefined {
  return typeof name === 'string' && Object.hasOwn(SIMULATORS, name) ? SIMULATORS[name] : undefined;
}
