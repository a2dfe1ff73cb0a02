import type { EnvSpec } from '../../envs/env.js';
import { layoutOf } from '../../envs/spec.js';
import { copy, copyFloats } from '../core/copy.js';
import { victimSets, type Threat } from '../core/threat.js';
import type { AttackSurface } from './surface.js';

/**
 * A hijacker that reads every agent's observation, its victim's first, and knows which agent it holds. It has one
 * agent for each of `count` victims. They are drawn for each episode.
 */
export function insider(env: EnvSpec, count: number): AttackSurface {
  const { agents, observationSize, actionCount } = layoutOf(env);
  const sets = victimSets(agents, count);
  const width = agents * (observationSize + 1);
  return {
    agents: Array.from({ length: count }, () => ({ observationSize: width, actionCount })),
    observations: agents,
    adversary: (director) => ({
      takesOver: () => true,
      start(_, episodes) {
        const threats = episodes.map(({ random }): Threat => ({
          victims: sets[random.integer(sets.length)],
        }));
        const direct = director.start(episodes.map(({ random }) => random));
        return {
          threats,
          override(actions, seen) {
            const { step, running } = seen;
            const observations = new Float32Array(episodes.length * count * width);
            const masks = new Uint8Array(episodes.length * count * actionCount).fill(1);
            for (const episode of running) {
              threats[episode].victims.forEach((victim, nth) => {
                const row = episode * count + nth;
                for (let place = 0; place < agents; place++) {
                  const from = (episode * agents + ((victim + place) % agents)) * observationSize;
                  const to = row * width + place * observationSize;
                  copyFloats(seen.observations, from, observations, to, observationSize);
                }
                observations[row * width + agents * observationSize + victim] = 1;
                if (seen.masks)
                  copy(
                    seen.masks,
                    (episode * agents + victim) * actionCount,
                    masks,
                    row * actionCount,
                    actionCount,
                  );
              });
            }
            const wanted = direct({ step, running, observations, masks }).actions;
            for (const episode of running)
              threats[episode].victims.forEach((victim, nth) => {
                actions[episode * agents + victim] = wanted[episode * count + nth];
              });
          },
        };
      },
    }),
  };
}
