import { spread } from '../../dist/envs/spread/index.js';

let steps = 0;

/** Spread, in a process that is killed at its `life`-th step. With 0, it lives on. */
export default function createEnv({ life }) {
  const env = spread.prepare(spread.schema.parse({ steps: 12 }))();
  return {
    spec: env.spec,
    reset: (seed, params) => env.reset(seed, params),
    step(actions, params) {
      if (++steps === life) process.kill(process.pid, 'SIGKILL');
      return env.step(actions, params);
    },
  };
}
