import type { Random } from '../random.js';
import { orthogonalValues, uniformValues } from './initialisers.js';
import { type Activation, type Affine, dense } from './ops/dense.js';
import { type Cell, CELLS, type Memory, recurrent, type RecurrentWeights } from './ops/recurrent.js';
import type { WeightStore } from './parameters.js';
import type { tf } from './tf.js';

export type { Activation, Cell, Memory };

/** From [row, input] to [row, output]. */
export type Layer = (x: tf.Tensor2D) => tf.Tensor2D;

/**
 * From [row, input] to [row, size], over packed sequences: step t has the next `rowsPerStep[t]` rows, never
 * more than the step before, and a sequence keeps its place within each step.
 */
export interface RecurrentLayer {
  (x: tf.Tensor2D, rowsPerStep: ArrayLike<number>, memory?: Memory): tf.Tensor2D;
  readonly weights: RecurrentWeights;
}

export type DenseLayer = Layer & { readonly affine: Affine };

interface LayerOptions {
  /** Sets of weights. Row r uses set r % groups, and the rows must be a multiple of it. Default 1. */
  readonly groups?: number;
  readonly random: Random;
}

interface DenseOptions extends LayerOptions {
  readonly inputs: number;
  readonly outputs: number;
  /** Default `linear`. */
  readonly activation?: Activation;
  /** Starts from orthogonal weights of this scale and a zero bias, instead of PyTorch's uniform values. */
  readonly gain?: number;
}

interface PerceptronOptions extends LayerOptions {
  /** From the input's size to the output's. */
  readonly sizes: readonly number[];
  /** Of the hidden layers. Default `relu`. */
  readonly activation?: Activation;
  readonly gains?: { readonly hidden: number; readonly output: number };
}

interface RecurrentOptions extends LayerOptions {
  readonly cell: Cell;
  readonly inputs: number;
  readonly size: number;
}

function addAffine(
  parameters: WeightStore,
  name: string,
  { inputs, outputs, groups = 1, random, gain }: DenseOptions,
  fanIn: number,
): Affine {
  const shape = [groups, inputs, outputs] as const;
  const [weights, bias] =
    gain === undefined
      ? [
          uniformValues(groups * inputs * outputs, fanIn, random),
          uniformValues(groups * outputs, fanIn, random),
        ]
      : [orthogonalValues(shape, gain, random), new Float32Array(groups * outputs)];
  return {
    weights: parameters.add(`${name}.weights`, shape, weights) as tf.Tensor3D,
    bias: parameters.add(`${name}.bias`, [groups, outputs], bias) as tf.Tensor2D,
  };
}

export function denseLayer(parameters: WeightStore, name: string, options: DenseOptions): DenseLayer {
  const affine = addAffine(parameters, name, options, options.inputs);
  return Object.assign((x: tf.Tensor2D) => dense(x, affine, options.activation ?? 'linear'), { affine });
}

/** Dense layers in a row, the last of them linear. */
export function perceptron(
  parameters: WeightStore,
  name: string,
  { sizes, activation = 'relu', groups, random, gains }: PerceptronOptions,
): Layer {
  const layers = sizes.slice(1).map((outputs, index) => {
    const isLast = index === sizes.length - 2;
    return denseLayer(parameters, `${name}.${index}`, {
      inputs: sizes[index],
      outputs,
      activation: isLast ? 'linear' : activation,
      gain: isLast ? gains?.output : gains?.hidden,
      groups,
      random,
    });
  });
  return (x) => layers.reduce((features, layer) => layer(features), x);
}

/** A GRU or an LSTM, with PyTorch's equations, gate order and initial values. */
export function recurrentLayer(
  parameters: WeightStore,
  name: string,
  { cell, inputs, size, groups, random }: RecurrentOptions,
): RecurrentLayer {
  const gates = { outputs: CELLS[cell].gates * size, groups, random };
  const input = addAffine(parameters, `${name}.input`, { ...gates, inputs }, size);
  const hidden = addAffine(parameters, `${name}.hidden`, { ...gates, inputs: size }, size);
  const weights = { cell, input, hidden };
  const layer = (x: tf.Tensor2D, rowsPerStep: ArrayLike<number>, memory?: Memory): tf.Tensor2D =>
    recurrent(x, weights, rowsPerStep, memory);
  return Object.assign(layer, { weights });
}
