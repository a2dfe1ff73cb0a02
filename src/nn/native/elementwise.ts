import { tf } from '../tf.js';
import { ARITHMETIC, BINARY, COMPARISONS, UNARY } from './addon.js';
import type { NativeBackend } from './native-backend.js';
import { type Inputs, type Replacement, type Replacements, sizeOf } from './replacement.js';

function unary(
  operation: number,
): Replacement<Inputs<'x'>, Partial<tf.StepAttrs & tf.ClipByValueAttrs> | undefined> {
  return (native, { x }, attributes) => {
    if (x.dtype !== 'float32') return undefined;
    const values = native.floats(x);
    const y = native.pool.take(values.length);
    const low = attributes?.clipValueMin ?? attributes?.alpha ?? 0;
    native.addon.unary(operation, low, attributes?.clipValueMax ?? 0, values, y);
    return native.adopt(x.shape, y);
  };
}

/** Broadcasts both operands to `shape`, unless that takes more than three runs of axes that are treated alike. */
function combine(
  native: NativeBackend,
  operation: number,
  a: tf.TensorInfo,
  b: tf.TensorInfo,
  shape: number[],
): Float32Array | undefined {
  const runs = [1, 1, 1]; // innermost first
  let [run, aAxes, bAxes] = [-1, 0, 0];
  for (let back = 1; back <= shape.length; back++) {
    const length = shape[shape.length - back];
    if (length === 1) continue;
    const inA = back <= a.shape.length && a.shape[a.shape.length - back] === length ? 1 : 0;
    const inB = back <= b.shape.length && b.shape[b.shape.length - back] === length ? 1 : 0;
    if (run < 0 || inA !== aAxes >> run || inB !== bAxes >> run) {
      if (++run === runs.length) return undefined;
      aAxes |= inA << run;
      bAxes |= inB << run;
    }
    runs[run] *= length;
  }
  const y = native.pool.take(sizeOf(shape));
  native.addon.binary(
    operation,
    runs[2],
    runs[1],
    runs[0],
    aAxes,
    native.floats(a),
    bAxes,
    native.floats(b),
    y,
  );
  return y;
}

function binary(
  operation: number,
  finish: (native: NativeBackend, shape: number[], y: Float32Array) => tf.TensorInfo,
): Replacement<Inputs<'a' | 'b'>> {
  return (native, { a, b }) => {
    if (a.dtype !== 'float32' || b.dtype !== 'float32') return undefined;
    const shape = tf.backend_util.assertAndGetBroadcastShape(a.shape, b.shape);
    const y = combine(native, operation, a, b, shape);
    return y && finish(native, shape, y);
  };
}

function asFloats(native: NativeBackend, shape: number[], y: Float32Array): tf.TensorInfo {
  return native.adopt(shape, y);
}

function asBooleans(native: NativeBackend, shape: number[], y: Float32Array): tf.TensorInfo {
  const flags = new Uint8Array(y.length);
  for (let i = 0; i < y.length; i++) flags[i] = y[i];
  native.pool.give(y);
  return native.makeTensorInfo(shape, 'bool', flags);
}

/** Tiling an axis is broadcasting along a new one before it. */
const tile: Replacement<Inputs<'x'>, tf.TileAttrs> = (native, { x }, { reps }) => {
  if (x.dtype !== 'float32') return undefined;
  const spaced = { dataId: x.dataId, dtype: x.dtype, shape: [] as number[] };
  const repeated: number[] = [];
  x.shape.forEach((length, axis) => {
    spaced.shape.push(1, length);
    repeated.push(reps[axis], length);
  });
  const y = combine(native, BINARY.indexOf('Tile'), spaced, spaced, repeated);
  return (
    y &&
    native.adopt(
      x.shape.map((length, axis) => length * reps[axis]),
      y,
    )
  );
};

function flagsOf(native: NativeBackend, { dataId }: tf.TensorInfo): Uint8Array {
  return native.data.get(dataId).values as Uint8Array;
}

const select: Replacement<Inputs<'condition' | 't' | 'e'>> = (native, { condition, t, e }) => {
  if (t.dtype !== 'float32' || e.dtype !== 'float32' || !tf.util.arraysEqual(condition.shape, t.shape))
    return undefined;
  const [flags, yes, no] = [flagsOf(native, condition), native.floats(t), native.floats(e)];
  const y = native.pool.take(flags.length);
  for (let i = 0; i < y.length; i++) y[i] = flags[i] ? yes[i] : no[i];
  return native.adopt(t.shape, y);
};

const logicalAnd: Replacement<Inputs<'a' | 'b'>> = (native, { a, b }) => {
  if (!tf.util.arraysEqual(a.shape, b.shape)) return undefined;
  const [first, second] = [flagsOf(native, a), flagsOf(native, b)];
  const flags = new Uint8Array(first.length);
  for (let i = 0; i < flags.length; i++) flags[i] = first[i] && second[i];
  return native.makeTensorInfo(a.shape, 'bool', flags);
};

const logicalNot: Replacement<Inputs<'x'>> = (native, { x }) => {
  const given = flagsOf(native, x);
  const flags = new Uint8Array(given.length);
  for (let i = 0; i < flags.length; i++) flags[i] = given[i] ? 0 : 1;
  return native.makeTensorInfo(x.shape, 'bool', flags);
};

const cast: Replacement<Inputs<'x'>, tf.CastAttrs> = (native, { x }, { dtype }) => {
  if (dtype !== 'float32' || (x.dtype !== 'bool' && x.dtype !== 'int32')) return undefined;
  const y = native.pool.take(sizeOf(x.shape));
  y.set(native.data.get(x.dataId).values as Uint8Array | Int32Array);
  return native.adopt(x.shape, y);
};

function constant(
  native: NativeBackend,
  { shape, dtype }: { shape: number[]; dtype?: string },
  value: number,
): tf.TensorInfo | undefined {
  return dtype === 'float32' ? native.adopt(shape, native.pool.take(sizeOf(shape)).fill(value)) : undefined;
}

export const ELEMENTWISE: Replacements = {
  ...Object.fromEntries(UNARY.map((name, operation) => [name, unary(operation)])),
  ...Object.fromEntries(ARITHMETIC.map((name) => [name, binary(BINARY.indexOf(name), asFloats)])),
  ...Object.fromEntries(COMPARISONS.map((name) => [name, binary(BINARY.indexOf(name), asBooleans)])),
  Tile: tile,
  Select: select,
  LogicalAnd: logicalAnd,
  LogicalNot: logicalNot,
  Cast: cast,
  Fill: (native, _, attributes: tf.FillAttrs) => constant(native, attributes, attributes.value as number),
  ZerosLike: (native, { x }: Inputs<'x'>) => constant(native, x, 0),
  OnesLike: (native, { x }: Inputs<'x'>) => constant(native, x, 1),
};
