import type { EnvSpec } from '../../envs/env.js';
import { layoutOf } from '../../envs/spec.js';
import { augmentScaling, augmentSpec, augmentTeam } from '../../marl/networks/augment.js';
import type { BatpalSettings } from '../../marl/trainers/batpal/settings.js';
import type { AgentNetwork } from '../../marl/networks/agent-network.js';
import type { DefenceFactory } from '../../marl/value/defence.js';
import { hinge, policyShift, regulariser } from '../../marl/defence/regulariser.js';
import { valt } from '../../marl/defence/valt.js';
import { wocar } from '../../marl/defence/wocar.js';
import type { Learner } from '../../marl/learning/learner.js';
import { PolicyLearner } from '../../marl/ppo/learner.js';
import { centralValue, independentValues } from '../../marl/ppo/value-networks.js';
import { ValueLearner } from '../../marl/value/learner.js';
import type { MixerFactory } from '../../mixers/mixer.js';
import { MIXERS, SETS, type ValueConfig } from '../config/algorithm-config.js';
import type { Config } from '../config/config.js';
import { importFunction, isModulePath } from '../config/user-module.js';

const MONOTONE_MIXERS = ['iql', 'vdn', 'qmix'];

function valueDefence(algorithm: ValueConfig): DefenceFactory | undefined {
  const { defence, mixer } = algorithm;
  if (defence === undefined) return undefined;
  const monotone = MIXERS[MONOTONE_MIXERS.includes(mixer) ? mixer : 'qmix'](algorithm);
  const target =
    (defence.valt && valt(defence, defence.valt)) ??
    (defence.wocar && wocar(defence, defence.wocar, monotone));
  const own = defence.regulariser;
  return (network, options) => ({
    ...target?.(network, options),
    penalty: own && regulariser(network, options.spec, defence, own, hinge(own.margin)),
  });
}

/** Builds the learner that a config names. It needs a backend. */
export async function createLearner(
  { seed, team, algorithm }: Pick<Config, 'seed' | 'team' | 'algorithm'>,
  spec: EnvSpec,
): Promise<Learner> {
  if (algorithm.name !== 'value') {
    const critic = algorithm.name === 'mappo' ? centralValue : independentValues;
    const { defence: threat } = algorithm;
    const defence =
      threat &&
      ((network: AgentNetwork) => regulariser(network, spec, threat, threat.regulariser, policyShift));
    return new PolicyLearner({ spec, seed, team, settings: algorithm, critic, defence });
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
    defence: valueDefence(algorithm),
  });
}

/** The learner of BATPAL's team, whose observations and states each end with a threat code. */
export function createDefenderLearner(
  { seed, team, algorithm }: Config,
  { types }: BatpalSettings,
  spec: EnvSpec,
): Promise<Learner> {
  const extra = spec.agents.length + types;
  const state = augmentScaling(algorithm.state, 'algorithm.state', layoutOf(spec).stateSize, extra);
  return createLearner(
    { seed, team: augmentTeam(team, spec, extra), algorithm: { ...algorithm, state } },
    augmentSpec(spec, { observation: extra, state: extra }),
  );
}
