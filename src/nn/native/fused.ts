import type { tf } from '../tf.js';
import { alias, engine, type Gradients } from './engine.js';
import type { NativeBackend } from './native-backend.js';
import { sizeOf } from './replacement.js';

/** One call of a fused op on the native backend. Arrays to be written arrive with any contents. */
interface Fused {
  readonly inputs: tf.Tensor[];
  /** The inputs after the first are a layer's weights. Their gradients, or the first's, may then be left out. */
  readonly isLayer?: boolean;
  /** Of the result. */
  readonly shape: number[];
  /** Floats that `forward` keeps for `backward`. They are set aside only while a gradient is being recorded. */
  readonly traceLength?: number;
  forward(inputs: Float32Array[], y: Float32Array, trace?: Float32Array): void;
  backward(pass: BackwardPass): void;
}

interface ForwardPass {
  readonly inputs: Float32Array[];
  readonly y: Float32Array;
  readonly trace?: Float32Array;
}

interface BackwardPass extends ForwardPass {
  readonly dy: Float32Array;
  /** To be written, one for each input. Only a layer's have gaps. */
  readonly gradients: Float32Array[];
}

let isTraining = false;

/**
 * The tape asks for one input's gradient at a time, and does not say which it will ask for next. Within `run`, a layer
 * asked for its input's finds its weights' in the same pass. Elsewhere, as in an attack on observations, it does not.
 */
export function expectingWeightGradients<T>(run: () => T): T {
  const before = isTraining;
  isTraining = true;
  try {
    return run();
  } finally {
    isTraining = before;
  }
}

/** A function for each input that gives its gradient. The tape calls them in order, and only those it needs. */
function gradientsOf(native: NativeBackend, op: Fused, { inputs, y, trace }: ForwardPass): Gradients {
  return (dy) => {
    let gradients: Float32Array[] = [];
    function computeFrom(asked: number): void {
      const start = op.isLayer && asked > 0 ? 1 : 0;
      const end = op.isLayer && asked === 0 && !isTraining ? 1 : inputs.length;
      gradients = new Array<Float32Array>(inputs.length);
      for (let i = start; i < end; i++) gradients[i] = native.pool.take(inputs[i].length);
      op.backward({ inputs, y, trace, dy: native.floats(dy), gradients });
    }
    return op.inputs.map(({ shape }, index) => () => {
      if (gradients[index] === undefined) computeFrom(index);
      return native.adoptAsTensor(shape, gradients[index]);
    });
  };
}

/** Runs an op, and puts it on the tape if a gradient is being recorded. */
export function runFused<T extends tf.Tensor>(native: NativeBackend, op: Fused): T {
  const isRecorded = engine.isTapeOn();
  const inputs = op.inputs.map((input) => {
    input.throwIfDisposed();
    return native.floats(input);
  });
  const y = native.pool.take(sizeOf(op.shape));
  const trace = isRecorded && op.traceLength !== undefined ? native.pool.take(op.traceLength) : undefined;
  op.forward(inputs, y, trace);
  const result = native.adoptAsTensor(op.shape, y) as T;
  if (!isRecorded) return result;

  // These hold the arrays out of the pool until the tape disposes them. A variable's are held already.
  const saved: tf.Tensor[] = [result, ...op.inputs].filter((tensor) => !('trainable' in tensor)).map(alias);
  if (trace) saved.push(native.adoptAsTensor([trace.length], trace));
  for (const tensor of saved) engine.keep(tensor);
  const gradients = gradientsOf(native, op, { inputs, y, trace });
  // The public ways to record an op either ask for every input's gradient, or run a kernel for each saved tensor.
  engine.addTapeNode('Fused', op.inputs, [result], gradients, saved, {});
  return result;
}
