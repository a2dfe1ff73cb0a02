import { CELL_NAMES } from '../native/addon.js';
import { runFused } from '../native/fused.js';
import { activeNative, type NativeBackend } from '../native/native-backend.js';
import { peek } from '../tensors.js';
import { tf } from '../tf.js';
import { type Affine, plainAffine } from './dense.js';
import { checkShape } from './shapes.js';

export type Cell = 'gru' | 'lstm';

/** What a recurrent layer carries from one call to the next. No gradient passes through it. */
export interface Memory {
  /** [sequence, size] for a GRU; [sequence, 2 × size] for an LSTM, the output before the cell. Unset is zeros. */
  state?: Float32Array;
}

export interface RecurrentWeights {
  readonly cell: Cell;
  readonly input: Affine;
  readonly hidden: Affine;
}

/** From the two affine maps' results and the state's parts to its next parts, of which the first is the output. */
type Step = (fromInput: tf.Tensor2D, fromHidden: tf.Tensor2D, state: tf.Tensor2D[]) => tf.Tensor2D[];

const gruStep: Step = (fromInput, fromHidden, [previous]) => {
  const [inputReset, inputUpdate, inputCandidate] = tf.split(fromInput, 3, 1);
  const [hiddenReset, hiddenUpdate, hiddenCandidate] = tf.split(fromHidden, 3, 1);
  const reset = tf.sigmoid(tf.add(inputReset, hiddenReset));
  const update = tf.sigmoid(tf.add(inputUpdate, hiddenUpdate));
  const candidate = tf.tanh(tf.add(inputCandidate, tf.mul(reset, hiddenCandidate)));
  return [tf.add(candidate, tf.mul(update, tf.sub(previous, candidate)))];
};

const lstmStep: Step = (fromInput, fromHidden, [, previousCell]) => {
  const [input, forget, candidate, output] = tf.split(tf.add(fromInput, fromHidden), 4, 1);
  const kept = tf.mul(tf.sigmoid(forget), previousCell);
  const cell = tf.add<tf.Tensor2D>(kept, tf.mul(tf.sigmoid(input), tf.tanh(candidate)));
  return [tf.mul(tf.sigmoid(output), tf.tanh(cell)), cell];
};

/** Sizes are in multiples of the layer's. `traced` is what the native kernel keeps of a row for the gradient. */
export const CELLS = {
  gru: { gates: 3, stateParts: 1, traced: 4, step: gruStep },
  lstm: { gates: 4, stateParts: 2, traced: 5, step: lstmStep },
} as const;

interface Sequences {
  readonly rowsPerStep: Int32Array;
  /** The state before the first step, or undefined for zeros. */
  readonly first?: Float32Array;
  /** Receives each sequence's state after its own last step. */
  readonly last?: Float32Array;
}

function plainRecurrent(
  x: tf.Tensor2D,
  { cell, input, hidden }: RecurrentWeights,
  { rowsPerStep, first, last }: Sequences,
): tf.Tensor2D {
  const { stateParts, step } = CELLS[cell];
  const [, size] = hidden.weights.shape;
  const stateShape: [number, number] = [rowsPerStep[0], stateParts * size];
  const start = first ? tf.tensor2d(first, stateShape) : tf.zeros(stateShape);
  let state = tf.split<tf.Tensor2D>(start, stateParts, 1);
  const projected = plainAffine(x, input);
  const lengths = [...rowsPerStep].filter((rows) => rows > 0);
  // The stock gradient of a split into one piece throws.
  const steps = lengths.length === 1 ? [projected] : tf.split<tf.Tensor2D>(projected, lengths);
  const outputs = steps.map((fromInput) => {
    const running = state.map((part) => tf.slice(part, [0, 0], [fromInput.shape[0], size]));
    state = step(fromInput, plainAffine(running[0], hidden), running);
    last?.set(peek(tf.concat(state, 1)));
    return state[0];
  });
  return tf.concat(outputs);
}

function nativeRecurrent(
  native: NativeBackend,
  x: tf.Tensor2D,
  { cell, input, hidden }: RecurrentWeights,
  { rowsPerStep, first, last }: Sequences,
): tf.Tensor2D {
  const [rows, inputCount] = x.shape;
  const [groups, size] = hidden.weights.shape;
  const layout = [CELL_NAMES.indexOf(cell), groups, inputCount, size, rowsPerStep, first] as const;
  return runFused(native, {
    inputs: [x, input.weights, input.bias, hidden.weights, hidden.bias],
    isLayer: true,
    shape: [rows, size],
    traceLength: rows * CELLS[cell].traced * size,
    forward: (inputs, y, trace) => native.addon.recurrent(...layout, ...inputs, y, trace, last),
    backward: ({ inputs, y, trace, dy, gradients }) =>
      native.addon.recurrentGradient(...layout, ...inputs, y, trace, dy, ...gradients),
  });
}

/** The number of rows in all the steps together. */
function countRows(rowsPerStep: Int32Array, groups: number): number {
  let total = 0;
  rowsPerStep.forEach((rows, step) => {
    if (rows < 0 || rows % groups !== 0 || rows > rowsPerStep[Math.max(0, step - 1)]) {
      throw new RangeError(
        `Step ${step} has ${rows} rows: it needs a multiple of ${groups}, and no more than the step before.`,
      );
    }
    total += rows;
  });
  return total;
}

/** Runs a GRU or an LSTM over packed sequences, from and into `memory` if there is one. */
export function recurrent(
  x: tf.Tensor2D,
  weights: RecurrentWeights,
  steps: ArrayLike<number>,
  memory?: Memory,
): tf.Tensor2D {
  const [groups, inputs] = weights.input.weights.shape;
  const [, size] = weights.hidden.weights.shape;
  const rowsPerStep = new Int32Array(steps);
  checkShape("A recurrent layer's input", x.shape, [countRows(rowsPerStep, groups), inputs]);
  if (x.shape[0] === 0) return tf.zeros([0, size]);
  const stateLength = rowsPerStep[0] * CELLS[weights.cell].stateParts * size;
  const first = memory?.state;
  if (first) checkShape("A recurrent layer's memory", [first.length], [stateLength]);
  // A new array, because the gradient still needs the first state and the caller may have kept it.
  const sequences = { rowsPerStep, first, last: memory && new Float32Array(stateLength) };
  const native = activeNative();
  const y = native
    ? nativeRecurrent(native, x, weights, sequences)
    : tf.tidy(() => plainRecurrent(x, weights, sequences));
  if (memory) memory.state = sequences.last;
  return y;
}
