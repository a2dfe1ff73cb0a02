import { checkArrays, type NamedArrays } from './arrays.js';
import { backpropagate } from './native/backpropagate.js';
import { expectingWeightGradients } from './native/fused.js';
import { activeNative } from './native/native-backend.js';
import { adamStep, globalNorm, rmspropStep } from './ops/updates.js';
import { Parameters } from './parameters.js';
import { peek } from './tensors.js';
import { tf } from './tf.js';

interface OptimiserOptions {
  readonly name: 'adam' | 'rmsprop';
  /** Gradients whose joint norm is larger are scaled down to it. `Infinity` for no limit. */
  readonly maxGradientNorm: number;
  /** Added to the root mean square. Default 1e-8 for Adam and 1e-5 for RMSprop. */
  readonly epsilon?: number;
}

export interface UpdateResult {
  loss: number;
  /** Before clipping. */
  gradientNorm: number;
}

export interface Optimiser {
  /** One step down the gradient of `loss`. Tensors made by `loss` are disposed. */
  minimise(lossName: string, learningRate: number, loss: () => tf.Scalar): UpdateResult;
  /** Copies of the running averages and the step counts. */
  arrays(): NamedArrays;
  load(arrays: NamedArrays): void;
  dispose(): void;
}

/** A loss or its gradient is NaN or infinite. The update that found it has changed nothing. */
export class DivergenceError extends Error {
  override name = 'DivergenceError';
}

/** A float32 holds whole numbers exactly up to here, so a step count is saved as two digits in this base. */
const STEP_BASE = 2 ** 24;

/** Adam or RMSprop by PyTorch's formulas, over the variables that `parameters` hold now. */
export function createOptimiser(
  parameters: readonly Parameters[],
  { name, maxGradientNorm, epsilon = name === 'adam' ? 1e-8 : 1e-5 }: OptimiserOptions,
): Optimiser {
  const averages = new Parameters();
  const slots = parameters.flatMap(({ variables, names }, model) =>
    variables.map((variable, index) => {
      const average = (kind: string): tf.Variable =>
        averages.add(`${model}.${names[index]}.${kind}`, variable.shape, new Float32Array(variable.size));
      // Steps are counted for each variable, because one that a loss does not reach sits that step out.
      return {
        variable,
        mean: name === 'adam' ? average('mean') : undefined,
        square: average('square'),
        steps: 0,
      };
    }),
  );
  const variables = slots.map(({ variable }) => variable);
  const stepsShape = [slots.length, 2];

  function minimise(lossName: string, learningRate: number, lossOf: () => tf.Scalar): UpdateResult {
    const { value, grads } = activeNative()
      ? expectingWeightGradients(() => backpropagate(lossOf, variables))
      : tf.engine().gradients(lossOf, variables, undefined, true);
    if (value.size !== 1) throw new Error(`The loss "${lossName}" has ${value.size} values instead of one.`);
    const [loss] = peek(value);
    const gradientNorm = globalNorm(grads.filter((gradient) => gradient !== undefined));
    if (!Number.isFinite(loss) || !Number.isFinite(gradientNorm)) {
      const cause = Number.isFinite(loss) ? `has a gradient of norm ${gradientNorm}` : `is ${loss}`;
      throw new DivergenceError(
        `Training diverged: the loss "${lossName}" ${cause}. Lower the learning rate, or scale the rewards and observations.`,
      );
    }
    const step = {
      learningRate,
      epsilon,
      gradientScale: Math.min(1, maxGradientNorm / (gradientNorm + 1e-6)),
    };
    slots.forEach((slot, index) => {
      const gradient = grads[index];
      if (gradient === undefined) return;
      const { variable, mean, square } = slot;
      slot.steps++;
      if (mean === undefined) rmspropStep(variable, gradient, square, step);
      else adamStep(variable, gradient, { mean, square, steps: slot.steps }, step);
    });
    return { loss, gradientNorm };
  }

  return {
    minimise: (lossName, learningRate, loss) =>
      tf.tidy(() => ({ ...minimise(lossName, learningRate, loss) })),
    arrays() {
      const digits = slots.flatMap(({ steps }) => [Math.floor(steps / STEP_BASE), steps % STEP_BASE]);
      return { ...averages.arrays(), steps: { shape: [...stepsShape], data: Float32Array.from(digits) } };
    },
    load(arrays) {
      const expected = new Map<string, { shape: number[] }>([['steps', { shape: stepsShape }]]);
      const { names } = averages;
      averages.variables.forEach((average, index) => expected.set(names[index], average));
      checkArrays('optimiser values', arrays, expected);
      const { steps, ...rest } = arrays;
      averages.load(rest);
      slots.forEach((slot, index) => {
        slot.steps = steps.data[2 * index] * STEP_BASE + steps.data[2 * index + 1];
      });
    },
    dispose: () => averages.dispose(),
  };
}
