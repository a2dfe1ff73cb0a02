import type { EnvSpec } from '../../envs/env.js';
import { layoutOf } from '../../envs/spec.js';
import { perceptron, type Layer } from '../../nn/layers.js';
import type { Scaling } from '../../nn/ops/index.js';
import { createOptimiser, type Optimiser } from '../../nn/optimiser.js';
import { Parameters } from '../../nn/parameters.js';
import { filledTensor } from '../../nn/tensors.js';
import { tf } from '../../nn/tf.js';
import type { Random } from '../../random.js';
import { statesAt } from '../data/batch.js';
import type { Episode, StepRef } from '../core/episode.js';
import { resolveScaling, type ScalingSettings } from './scaling.js';
import { joinState, type Stateful } from '../core/state-dict.js';

export function momentsOf(episode: Episode): StepRef<Episode>[] {
  return Array.from({ length: episode.length }, (_, step) => ({ episode, step }));
}

/** One number for a step, from its state, the joint action that was carried out, and its time. */
export class StepNetwork {
  readonly optimiser: Optimiser;
  readonly state: Stateful;
  private readonly layers: Layer;
  private readonly scaling: Scaling | undefined;

  constructor(
    private readonly spec: EnvSpec,
    states: ScalingSettings,
    width: number,
    random: Random,
    /** Whether actions are ordered, so that each is fed as one number from -1 to 1 and not as a one-hot code. */
    private readonly levels = false,
  ) {
    const { stateSize, agents, actionCount } = layoutOf(spec);
    const parameters = new Parameters();
    const sizes = [stateSize + agents * (levels ? 1 : actionCount) + 1, width, width, 1];
    this.layers = perceptron(parameters, 'step', { sizes, random });
    this.scaling = resolveScaling(states, { key: 'state', features: stateSize });
    this.optimiser = createOptimiser([parameters], { name: 'adam', maxGradientNorm: 10 });
    this.state = joinState({ network: parameters, optimiser: this.optimiser });
  }

  /** [moment] */
  read(moments: readonly StepRef<Episode>[]): tf.Tensor1D {
    const { stateSize, agents, actionCount } = layoutOf(this.spec);
    const width = agents * (this.levels ? 1 : actionCount) + 1;
    const rest = filledTensor([moments.length, width], (rows) =>
      moments.forEach(({ episode, step }, i) => {
        for (let agent = 0; agent < agents; agent++) {
          const action = episode.actions[step * agents + agent];
          if (this.levels) rows[i * width + agent] = (2 * action) / Math.max(actionCount - 1, 1) - 1;
          else rows[i * width + agent * actionCount + action] = 1;
        }
        rows[(i + 1) * width - 1] = step / this.spec.stepLimit;
      }),
    );
    return tf.reshape(this.layers(tf.concat([statesAt(moments, stateSize, this.scaling), rest], 1)), [-1]);
  }
}
