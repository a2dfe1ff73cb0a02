import { layoutOf } from '../../envs/spec.js';
import type { Adversary } from '../core/adversary.js';

/** Adds fresh Gaussian noise to all that every agent observes. `deviation` is in the env's observation scales. */
export function sensorNoise(deviation: number): Adversary {
  return {
    start(spec, episodes) {
      const { agents, observationSize } = layoutOf(spec);
      return {
        observe({ running, observations }) {
          for (const episode of running) {
            spec.agents.forEach((own, agent) => {
              const first = (episode * agents + agent) * observationSize;
              for (let i = 0; i < own.observationSize; i++) {
                observations[first + i] +=
                  deviation * (spec.observationScales?.[i] ?? 1) * episodes[episode].random.normal();
              }
            });
          }
        },
      };
    },
  };
}
