import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { addonPath } from './location.js';

// The addon takes a position in one of these lists, which follow the enumerations in native/kernels.h.
export const ACTIVATIONS = ['linear', 'relu', 'tanh'] as const;
export const CELL_NAMES = ['gru', 'lstm'] as const;
/** By the names of the TensorFlow.js kernels they stand in for. */
export const UNARY = [
  'Neg',
  'Square',
  'Sqrt',
  'Exp',
  'Abs',
  'Relu',
  'Tanh',
  'Sigmoid',
  'Step',
  'ClipByValue',
] as const;
export const ARITHMETIC = ['Add', 'Sub', 'Multiply', 'RealDiv', 'Maximum', 'Minimum'] as const;
export const COMPARISONS = ['Equal', 'NotEqual', 'Greater', 'GreaterEqual', 'Less', 'LessEqual'] as const;
export const BINARY = [...ARITHMETIC, ...COMPARISONS, 'Tile'] as const;

type Floats = Float32Array;
type Optional = Float32Array | undefined;

/** The sizes come first, then the op's inputs in order, then its result. A gradient takes the same and more. */
type Dense = [
  activation: number,
  groups: number,
  rows: number,
  inputs: number,
  outputs: number,
  ...arrays: Optional[],
];
type Recurrent = [
  cell: number,
  groups: number,
  inputs: number,
  size: number,
  rowsPerStep: Int32Array,
  first: Optional,
  ...arrays: Optional[],
];
type Mix = [rows: number, agents: number, units: number, ...arrays: Optional[]];
type Rescale = [rows: number, columns: number, x: Floats, offsets: Floats, scales: Floats, squashed: Floats];
type Masked = [rows: number, columns: number, masks: Uint8Array | undefined];
/** `axes` has a bit for each of the result's three axes that the operand runs along, the last lowest. */
type Operand = [axes: number, values: Floats];
type Columns = [width: number, first: number, matrix: Floats];

/** The functions of native/addon.cc. Each throws a RangeError if a length or an index does not fit. */
export interface Addon {
  /** Those this processor can run, best first. */
  readonly instructionSets: readonly string[];
  configure(instructionSet: number, threads: number): void;
  bytesPastCacheLine(array: Floats): number;
  /** Arrays: x, weights, bias, y. */
  dense(...layer: Dense): void;
  /** Then dy, and the gradients of the three inputs. */
  denseGradient(...layer: Dense): void;
  /** Arrays: x, the input map's weights and bias, the hidden map's, y, the trace; then the last state. */
  recurrent(...layer: Recurrent): void;
  /** After the trace: dy, and the gradients of the five inputs. */
  recurrentGradient(...layer: Recurrent): void;
  logSoftmax(...call: [...Masked, x: Floats, y: Floats]): void;
  logSoftmaxGradient(...call: [...Masked, y: Floats, dy: Floats, dx: Floats]): void;
  bestColumns(...call: [...Masked, x: Floats, best: Int32Array]): void;
  /** Arrays: utilities, w1, b1, w2; then y. */
  mix(...mixer: Mix): void;
  /** After w2: dy, and the gradients of the four inputs. */
  mixGradient(...mixer: Mix): void;
  rescale(...call: [...Rescale, y: Floats]): void;
  rescaleGradient(...call: [...Rescale, dy: Floats, dx: Floats]): void;
  unary(operation: number, low: number, high: number, x: Floats, y: Floats): void;
  binary(
    ...call: [
      operation: number,
      outer: number,
      middle: number,
      inner: number,
      ...Operand,
      ...Operand,
      y: Floats,
    ]
  ): void;
  sum(outer: number, summed: number, inner: number, divisor: number, x: Floats, y: Floats): void;
  copyColumns(...call: [rows: number, count: number, ...from: Columns, ...to: Columns]): void;
  takeRows(rows: number, width: number, indices: Int32Array, x: Floats, y: Floats): void;
  addToRows(rows: number, width: number, indices: Int32Array, x: Floats, y: Floats): void;
  sumOfSquares(x: Floats): number;
  blend(rate: number, target: Floats, values: Floats): void;
  /** Adam, or RMSprop without `mean`. */
  descend(
    count: number,
    gradientScale: number,
    meanRate: number,
    squareRate: number,
    stepSize: number,
    epsilon: number,
    gradient: Floats,
    values: Floats,
    square: Floats,
    mean: Optional,
  ): void;
}

/** Loads the addon that was built from the present sources, or throws to say why it cannot. */
export function loadAddon(path: string = addonPath()): Addon {
  if (!existsSync(path))
    throw new Error(`its addon has not been built for ${process.platform}-${process.arch}`);
  return createRequire(import.meta.url)(path) as Addon;
}
