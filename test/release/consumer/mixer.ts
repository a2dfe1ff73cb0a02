import { perceptron, tf, type Mixer, type MixerContext, type MixerInput } from 'phalanx-marl/mixer';

/** What the learner has handed to the mixer. */
export const given: Record<string, unknown> = {};

export default function createMixer(context: MixerContext): Mixer {
  const { parameters, random, agents, stateSize, featureSize, choiceCount } = context;
  given.sizes = [agents, stateSize, featureSize, choiceCount] satisfies number[];
  const scale: tf.Variable = parameters.add('scale', [1], Float32Array.of(1));
  const stateValue = perceptron(parameters, 'state', {
    sizes: [stateSize, 4, 1],
    activation: 'relu',
    groups: 1,
    gains: { hidden: 1, output: 0.5 },
    random,
  });
  const value = (input: MixerInput): tf.Tensor2D => {
    const { utilities, state } = input;
    const choices: Int32Array = input.choices;
    const rows = utilities.shape[0];
    given.columns = [utilities.shape[1], state.shape[1], choices.length / rows, input.features().size / rows];
    return tf.add(tf.mul(tf.sum(utilities, 1, true), scale), stateValue(state));
  };
  return {
    heads: 1,
    value,
    constraintLoss(taken, takenValue, greedy, lossOf) {
      given.constrained = takenValue.shape[0] === taken.utilities.shape[0];
      return lossOf(tf.relu(tf.sub(takenValue, value(greedy))));
    },
  };
}
