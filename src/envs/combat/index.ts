import { z } from 'zod';
import { isDataFile } from '../../data-file.js';
import type { Simulator } from '../simulator.js';
import { CombatEnv } from './combat-env.js';
import { BUILT_IN_MAPS } from './maps.js';
import { loadScenario } from './scenario.js';
import { attackScript } from './scripts.js';

const MAP_NAMES = Object.keys(BUILT_IN_MAPS);

function checkMap(map: string, context: z.RefinementCtx): void {
  if (isDataFile(map) || MAP_NAMES.includes(map)) return;
  if (/[./\\]/.test(map)) context.addIssue('the name of a map file must end in .yaml, .yml or .json');
  else context.addIssue({ code: 'invalid_value', values: MAP_NAMES, input: map });
}

const schema = z.strictObject({
  map: z
    .string()
    .superRefine(checkMap)
    .default('2s3z')
    .describe('A built-in map, or the path of a YAML or JSON map file.'),
});

export const combat: Simulator<typeof schema> = {
  description: 'Small-squad battles against a scripted enemy, by the rules of SMAClite.',
  schema,
  prepare({ map }) {
    const scenario = loadScenario(map);
    return () => new CombatEnv(scenario);
  },
  scripts: {
    closest: {
      description: 'Every unit attacks the closest enemy.',
      create: ({ map }) => attackScript(loadScenario(map), 'closest'),
    },
    weakest: {
      description: 'Every unit attacks the enemy with the least health and shield of those it may attack.',
      create: ({ map }) => attackScript(loadScenario(map), 'weakest'),
    },
  },
  plausible: {
    positionNoise: [0, 0.75],
    enemyHealth: [0.9, 1.1],
    enemyDamage: [0.9, 1.1],
    startJitter: [0, 2],
  },
  shifts: {
    'position-noise': {
      description: "Gaussian noise of deviation 0.75 on each seen enemy's normalised position, as in DrIGM.",
      suite: 'shifts',
      params: { positionNoise: 0.75 },
    },
    'tough-enemies': {
      description: 'Enemies have 10% more health and shield.',
      suite: 'shifts',
      params: { enemyHealth: 1.1 },
    },
    'strong-enemies': {
      description: 'Enemies deal 10% more damage.',
      suite: 'shifts',
      params: { enemyDamage: 1.1 },
    },
    'start-jitter': {
      description: 'Every unit starts up to 2 map units from its usual place along each axis.',
      suite: 'shifts',
      params: { startJitter: 2 },
    },
  },
};
