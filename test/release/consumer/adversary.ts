import type { Adversary, Interference } from 'phalanx-marl';

/** What the hooks have been shown at the second step of the latest episodes. */
export const shown: Record<string, unknown> = {};

/** Uses every hook: it sets and then raises the slope, blinds agent 0, and holds agent 1 still. */
export default function createAdversary(): Adversary {
  return {
    start(spec, episodes): Interference {
      const agents = spec.agents.length;
      const slopes = episodes.map(({ index, random }) => (index % 2) / 4 + random.uniform() / 4);
      return {
        params: slopes.map((slope) => ({ slope })),
        threats: episodes.map(() => ({ victims: [1] })),
        drift: ({ step }) => slopes.map((slope) => (step === 2 ? { slope: 2 * slope } : undefined)),
        observe(sight) {
          const observations: Float32Array = sight.observations;
          const masks: Uint8Array | undefined = sight.masks;
          const previous: Int32Array | undefined = sight.previousActions;
          if (sight.step === 1) {
            const arrays = { observations, masks, previous };
            for (const [name, array] of Object.entries(arrays)) shown[name] = Array.from(array ?? []);
          }
          for (const episode of sight.running) observations[episode * agents * 2] = 0;
        },
        override(actions, { running }) {
          const joint: Int32Array = actions;
          for (const episode of running) joint[episode * agents + 1] = 0;
        },
      };
    },
  };
}
