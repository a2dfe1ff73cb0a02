import { constantScript } from '../script.js';
import type { Shift, Simulator } from '../simulator.js';
import { BridgeEnv } from './bridge-env.js';
import { bridgeProblem } from './exact.js';
import { bridgeSchema, CREEP, GUST, RUN, type BridgeSettings } from './rules.js';

const wind = (gust: number): Shift<BridgeSettings> => ({
  description: `A gust at ${100 * gust}% of the steps.`,
  suite: 'gusts',
  params: { gust },
});

export const bridge: Simulator<typeof bridgeSchema> = {
  description: 'Walkers on one rope cross a gusty bridge, fast or safely.',
  schema: bridgeSchema,
  prepare: (settings) => () => new BridgeEnv(settings),
  exact: (settings, { gust = GUST.default }) => bridgeProblem(settings, gust),
  scripts: {
    run: { description: 'Every walker runs.', create: () => constantScript(RUN) },
    creep: { description: 'Every walker creeps.', create: () => constantScript(CREEP) },
  },
  plausible: { gust: [0, 0.5] },
  shifts: { breeze: wind(0.1), gale: wind(0.3), storm: wind(0.5) },
};
