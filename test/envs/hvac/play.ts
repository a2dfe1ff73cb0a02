import type { Env, View } from '../../../src/envs/env.js';
import type { HvacEnv } from '../../../src/envs/hvac/hvac-env.js';
import { hvac } from '../../../src/envs/hvac/index.js';
import type { LocalScript } from '../../../src/envs/script.js';
import { Random } from '../../../src/random.js';

export const createHvac = (settings: object = {}): HvacEnv =>
  hvac.prepare(hvac.schema.parse(settings))() as HvacEnv;

/** The return of a scripted team in the episode that opens with `start`. */
export function scriptReturn(env: Env, name: string, start: View = env.reset(0, {})): number {
  const script = hvac.scripts[name].create(hvac.schema.parse({})) as LocalScript;
  const agents = env.spec.agents.map((_, agent) => {
    const memory = new Float64Array(script.memorySize ?? 0);
    return (observation: Float32Array) =>
      script.act({ agent, observation, memory, random: new Random(agent) });
  });
  let { observations } = start;
  let total = 0;
  for (let t = 0; t < env.spec.stepLimit; t++) {
    const step = env.step(agents.map((act, agent) => act(observations[agent] as Float32Array)));
    observations = step.observations;
    total += step.reward;
  }
  return total;
}
