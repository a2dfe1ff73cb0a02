// An env of your own: agents on a line must meet at a flag, while a wind pushes them about.
//   npx phalanx check examples/own-env.js
//   npx phalanx train examples/own-env.yaml
import { Random } from 'phalanx-marl/env';

const CELLS = 9;
const MOVES = [0, -1, 1];

/**
 * Is called with `env.options`, once for each episode that is played at the same time.
 * @returns {import('phalanx-marl/env').Env}
 */
export default function createEnv({ agents = 2 }) {
  let random, wind, flag, cells;

  const view = () => ({
    observations: cells.map((cell) => [Math.sign(flag - cell), cell / CELLS]),
    state: [flag, ...cells].map((cell) => cell / CELLS),
  });

  return {
    spec: {
      name: 'meeting',
      version: 1,
      agents: Array.from({ length: agents }, () => ({ observationSize: 2, actionCount: MOVES.length })),
      stateSize: 1 + agents,
      stepLimit: 20,
      parameters: { wind: { default: 0.1, min: 0, max: 1, description: 'The chance of a gust.' } },
    },
    reset(seed, params) {
      random = new Random(seed);
      wind = params.wind;
      flag = random.integer(CELLS);
      cells = Array.from({ length: agents }, () => random.integer(CELLS));
      return view();
    },
    step(actions) {
      cells = cells.map((cell, agent) => {
        const gust = random.uniform() < wind ? 1 : 0;
        return Math.min(Math.max(cell + MOVES[actions[agent]] + gust, 0), CELLS - 1);
      });
      const met = cells.every((cell) => cell === flag);
      return {
        ...view(),
        reward: met ? 1 : 0,
        status: met ? 'terminated' : 'running',
        figures: { won: Number(met) },
      };
    },
  };
}
