import type { EnvSpec } from '../envs/env.js';
import type { Learner } from '../marl/learner.js';
import { PolicyLearner } from '../marl/policy/learner.js';
import { centralValue, independentValues } from '../marl/policy/value-networks.js';
import { ValueLearner } from '../marl/value/learner.js';
import type { MixerFactory } from '../mixers/mixer.js';
import { MIXERS, SETS } from './algorithm-config.js';
import type { Config } from './config.js';
import { importFunction, isModulePath } from './user-module.js';

/** Builds the learner that a config names. It needs a backend. */
export async function createLearner({ seed, team, algorithm }: Config, spec: EnvSpec): Promise<Learner> {
  if (algorithm.name !== 'value') {
    const critic = algorithm.name === 'mappo' ? centralValue : independentValues;
    return new PolicyLearner({ spec, seed, team, settings: algorithm, critic });
  }
  const { mixer, uncertainty } = algorithm;
  return new ValueLearner({
    spec,
    seed,
    team,
    settings: algorithm,
    mixer: isModulePath(mixer)
      ? await importFunction<MixerFactory>(mixer, 'mixer')
      : MIXERS[mixer](algorithm),
    uncertainty: SETS[uncertainty.set].create(uncertainty),
    floor: uncertainty.floor,
  });
}
