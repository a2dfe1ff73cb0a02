import { tf } from '../tf.js';
import type { NativeBackend } from './native-backend.js';

const KERNEL_NAME = 'PhalanxFused';

/** One call of a fused op on the native backend. Arrays to be written arrive with any contents. */
export interface Fused {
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

export interface BackwardPass {
  readonly inputs: Float32Array[];
  readonly y: Float32Array;
  readonly trace?: Float32Array;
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

export function runFused<T extends tf.Tensor>(native: NativeBackend, op: Fused): T {
  const engine = tf.engine();
  const { inputs, traceLength } = op;
  for (const input of inputs) input.throwIfDisposed();
  // As an extra input the trace is saved and disposed by the tape. As an output it would be given a gradient of zeros.
  const isTraced = traceLength !== undefined && engine.isTapeOn();
  const trace = isTraced ? native.adoptAsTensor([traceLength], native.pool.take(traceLength)) : undefined;
  const all = (trace ? [...inputs, trace] : inputs) as unknown as tf.NamedTensorMap;
  const y = engine.runKernel<T>(KERNEL_NAME, all, { op } as unknown as tf.NamedAttrMap);
  trace?.dispose();
  return y;
}

function forward(native: NativeBackend, tensors: tf.TensorInfo[], op: Fused): tf.TensorInfo {
  const inputs = tensors.map((tensor) => native.floats(tensor));
  const trace = inputs.length > op.inputs.length ? inputs.pop() : undefined;
  const y = native.pool.take(tf.util.sizeFromShape(op.shape));
  op.forward(inputs, y, trace);
  return native.adopt(op.shape, y);
}

/** A function for each input that gives its gradient. The tape calls them in order, and only those it needs. */
function backward(native: NativeBackend, dy: tf.Tensor, saved: tf.Tensor[], op: Fused): (() => tf.Tensor)[] {
  const count = op.inputs.length;
  let gradients: Float32Array[] = [];

  function computeFrom(first: number): void {
    const end = op.isLayer && first === 0 && !isTraining ? 1 : count;
    gradients = new Array<Float32Array>(count);
    for (let i = op.isLayer ? Math.min(first, 1) : 0; i < end; i++)
      gradients[i] = native.pool.take(saved[i].size);
    const arrays = saved.map((tensor) => native.floats(tensor)); // the inputs, perhaps a trace, and the result
    const trace = arrays.length > count + 1 ? arrays[count] : undefined;
    op.backward({
      inputs: arrays.slice(0, count),
      y: arrays[arrays.length - 1],
      trace,
      dy: native.floats(dy),
      gradients,
    });
  }

  return op.inputs.map(({ shape }, index) => () => {
    if (gradients[index] === undefined) computeFrom(index);
    return native.adoptAsTensor(shape, gradients[index]);
  });
}

/** Every fused op is this one kernel, which carries the op's two functions as an attribute. */
export function registerFused(native: NativeBackend): void {
  const opOf = (attributes: unknown): Fused => (attributes as { op: Fused }).op;
  tf.registerKernel({
    kernelName: KERNEL_NAME,
    backendName: 'native',
    kernelFunc: ({ inputs, attrs }) => forward(native, inputs as unknown as tf.TensorInfo[], opOf(attrs)),
  });
  tf.registerGradient({
    kernelName: KERNEL_NAME,
    saveAllInputs: true,
    outputsToSave: [true],
    gradFunc: (dy, saved, attrs) =>
      backward(native, dy as tf.Tensor, saved, opOf(attrs)) as unknown as Record<string, () => tf.Tensor>,
  });
}
