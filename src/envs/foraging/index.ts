import { InputError } from '../../errors.js';
import type { Simulator } from '../simulator.js';
import { ForagingEnv } from './foraging-env.js';
import { gatherer } from './gatherer.js';
import { foragingSchema } from './settings.js';

export type { ForagingSettings } from './settings.js';

export const foraging: Simulator<typeof foragingSchema> = {
  description: 'Players with levels join forces to collect food on a grid (Level-Based Foraging).',
  schema: foragingSchema,
  prepare(settings) {
    const { players, size } = settings;
    // Food lies off the border, and the players could cover all of those cells.
    if (players >= (size - 2) ** 2) {
      throw new InputError(
        `A grid of env.size ${size} may leave no room for food when env.players is ${players}. ` +
          `Use a size of at least ${Math.floor(Math.sqrt(players)) + 3}.`,
      );
    }
    return () => new ForagingEnv(settings);
  },
  scripts: {
    gatherer: {
      description: 'The whole team walks to the nearest food and loads it.',
      create: ({ food }) => gatherer(food),
    },
  },
  // One cell, or one level.
  unitScales: true,
  plausible: { fog: [0, 0.5], extraLevels: [0, 2] },
  shifts: {
    fog: { description: 'Players see half as far.', suite: 'fields', params: { fog: 0.5 } },
    'higher-levels': {
      description: 'Player levels reach two higher, and food levels follow.',
      suite: 'fields',
      params: { extraLevels: 2 },
    },
  },
};
