import type { EnvSpec } from '../../envs/env.js';
import { layoutOf } from '../../envs/spec.js';
import { perceptron } from '../../nn/layers.js';
import { Parameters } from '../../nn/parameters.js';
import { tf } from '../../nn/tf.js';
import type { Random } from '../../random.js';
import { AgentNetwork } from '../networks/agent-network.js';
import { statesAt, type Batch } from '../data/batch.js';
import { resolveScaling } from '../networks/scaling.js';
import type { TeamSettings } from '../networks/team-settings.js';
import type { PolicySettings } from './settings.js';

/** The network of a critic. */
export interface ValueNetwork {
  readonly parameters: Parameters;
  /** Builds the input once. The result gives the present weights' values, [frame, head]. */
  read(frames: Batch['frames']): () => tf.Tensor2D;
}

export type ValueNetworkFactory = (context: {
  readonly spec: EnvSpec;
  readonly team: TeamSettings;
  readonly settings: Pick<PolicySettings, 'state' | 'critic'>;
  readonly random: Random;
}) => ValueNetwork;

const gains = { hidden: Math.SQRT2, output: 1 };

/** MAPPO's: one value for the team, from the global state. */
export const centralValue: ValueNetworkFactory = ({ spec, team, settings, random }) => {
  const { stateSize } = layoutOf(spec);
  const scaling = resolveScaling(settings.state, { key: 'algorithm.state', features: stateSize });
  const parameters = new Parameters();
  const sizes = [stateSize, ...settings.critic.layers, 1];
  const network = perceptron(parameters, 'value', {
    sizes,
    activation: team.network.activation,
    random,
    gains,
  });
  return {
    parameters,
    read({ moments }) {
      const states = statesAt(moments, stateSize, scaling);
      return () => network(states);
    },
  };
};

/** IPPO's: a value for each agent, from its own history, by a network of the same kind as its actor. */
export const independentValues: ValueNetworkFactory = ({ spec, team, settings, random }) => {
  const own = { ...team, network: { ...team.network, layers: settings.critic.layers } };
  const network = new AgentNetwork({ spec, team: own, random, outputs: 1, gains });
  return {
    parameters: network.parameters,
    read(frames) {
      const input = network.input(frames);
      return () => tf.reshape(network.apply(input).scores, [frames.moments.length, spec.agents.length]);
    },
  };
};
