// An adversary of your own: in each episode, one agent's sensors read zero from a random step on.
//   npx phalanx evaluate <run> --against examples/own-adversary.js

/** @returns {import('phalanx-marl').Adversary} */
export default function createAdversary() {
  return {
    start(spec, episodes) {
      const agents = spec.agents.length;
      const size = Math.max(...spec.agents.map((agent) => agent.observationSize));
      const failures = episodes.map(({ random }) => ({
        agent: random.integer(agents),
        from: random.integer(spec.stepLimit),
      }));
      return {
        observe({ step, running, observations }) {
          for (const episode of running) {
            const row = episode * agents + failures[episode].agent;
            if (step >= failures[episode].from) observations.fill(0, row * size, (row + 1) * size);
          }
        },
      };
    },
  };
}
