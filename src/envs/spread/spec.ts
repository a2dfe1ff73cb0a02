import type { EnvSpec } from '../env.js';
import type { SpreadSettings } from './settings.js';

/** Whether this is the set-up of the BATPAL paper, the only one with a customary scale. */
function isScored(settings: SpreadSettings): boolean {
  const { agents, landmarks = agents, steps, localRatio, collisionPenalty, selfCollision } = settings;
  const standardReward = localRatio === 0.5 && collisionPenalty === 1 && !selfCollision;
  return agents === 3 && landmarks === 3 && steps === 50 && standardReward;
}

export function spreadSpec(settings: SpreadSettings): EnvSpec {
  const { agents, landmarks = agents, steps } = settings;
  const pairs = (count: number, scale: number): number[] => Array<number>(2 * count).fill(scale);
  // The speed gained from one push, the width of an agent, and a message channel that senses nothing.
  const observationScales = [...pairs(1, 0.5), ...pairs(landmarks + agents, 0.3), ...pairs(agents - 1, 0)];
  const observationSize = observationScales.length;
  return {
    name: 'spread',
    version: 1,
    agents: Array.from({ length: agents }, () => ({ observationSize, actionCount: 5 })),
    stateSize: agents * observationSize,
    stepLimit: steps,
    deterministic: true,
    parameters: {
      pushForce: { default: 5, min: 0, max: 10, dynamic: true, description: 'The force of an action.' },
      wind: {
        default: 0,
        min: -5,
        max: 5,
        dynamic: true,
        description: 'A force to the right on every agent.',
      },
    },
    observationScales,
    ...(isScored(settings) && { score: { zero: -189, one: -47 } }),
  };
}
