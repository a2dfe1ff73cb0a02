import type { EnvSpec } from '../env.js';
import { ACTION_COUNT, TRIPLE } from './rules.js';
import type { ForagingSettings } from './settings.js';

export function foragingSpec({ variant, players, food, steps }: ForagingSettings): EnvSpec {
  const observationSize = TRIPLE * (food + players);
  return {
    name: 'foraging',
    version: 1,
    agents: Array.from({ length: players }, () => ({ observationSize, actionCount: ACTION_COUNT })),
    stateSize: observationSize,
    stepLimit: steps,
    masked: true,
    deterministic: true,
    parameters: {
      fog: { default: 0, min: 0, max: 1, dynamic: true, description: 'The share of the sight that is lost.' },
      extraLevels: {
        default: 0,
        min: 0,
        max: 5,
        description: 'Added to the top player level, after rounding. Food levels follow.',
      },
    },
    labels: { variant },
  };
}
