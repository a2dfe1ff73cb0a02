import { tf } from '../tf.js';
import type { Addon } from './addon.js';
import { BufferPool } from './buffer-pool.js';
import { engine, NativeDataId } from './engine.js';
import { isSanitised } from './location.js';

const MAX_IDLE_BYTES = 512 * 2 ** 20;

type DataId = tf.TensorInfo['dataId'];
type Stored = ReturnType<tf.MathBackendCPU['data']['get']> & { pooled?: boolean };
type Holder = { stored?: Stored };

/** Keeps each tensor's record on its identifier. The stock table is a WeakMap, which is slow to add to and to collect. */
class DirectStorage extends tf.DataStorage<Stored> {
  private count = 0;

  constructor(private readonly owner: tf.KernelBackend) {
    super(owner, tf.engine());
  }

  override get(dataId: Holder): Stored {
    if (dataId.stored === undefined) engine.moveData(this.owner, dataId);
    return dataId.stored as Stored;
  }

  override set(dataId: Holder, stored: Stored): void {
    this.count++;
    dataId.stored = stored;
  }

  override has(dataId: Holder): boolean {
    return dataId.stored !== undefined;
  }

  override delete(dataId: Holder): boolean {
    this.count--;
    dataId.stored = undefined;
    return true;
  }

  override numDataIds(): number {
    return this.count;
  }
}

/** The stock CPU backend, whose tensors are typed arrays that the addon reads in place, with pooled memory. */
export class NativeBackend extends tf.MathBackendCPU {
  readonly pool: BufferPool;

  constructor(readonly addon: Addon) {
    super();
    this.data = new DirectStorage(this);
    // Without a pool every array ends where its allocation does, so the sanitiser sees any overrun.
    this.pool = new BufferPool(isSanitised() ? 0 : MAX_IDLE_BYTES, addon.bytesPastCacheLine);
  }

  /** A tensor's own values, not a copy, if they are floats. */
  floats({ dataId }: tf.TensorInfo): Float32Array {
    const { values } = this.data.get(dataId);
    // A stock kernel that casts to float32 changes only the label, and leaves the integers beneath it.
    return values instanceof Float32Array ? values : new Float32Array(values as Int32Array | Uint8Array);
  }

  /** Makes an array from the pool into a kernel's result. It goes back to the pool when that is disposed. */
  adopt(shape: number[], values: Float32Array): tf.TensorInfo {
    return { dataId: this.store(values, 'float32', true), shape, dtype: 'float32' };
  }

  /** As `adopt`, outside a kernel. */
  adoptAsTensor(shape: number[], values: Float32Array): tf.Tensor {
    return engine.makeTensorFromTensorInfo(this.adopt(shape, values), this);
  }

  /** Some stock kernels return a view of their input, which would change when the input's memory was reused. */
  override write(values: tf.backend_util.BackendValues, _shape: number[], dtype: tf.DataType): DataId {
    const mayBePooled = values instanceof Float32Array && values.byteOffset !== 0;
    return this.store(mayBePooled ? values.slice() : values, dtype, false);
  }

  /** Copies, because the memory may be reused or, for a variable, updated in place. */
  override readSync(dataId: DataId): tf.backend_util.BackendValues {
    const { values, pooled }: Stored = this.data.get(dataId);
    return pooled ? (values as Float32Array).slice() : super.readSync(dataId);
  }

  override disposeData(dataId: DataId, force = false): boolean {
    if (!this.data.has(dataId)) return true;
    const { values, pooled }: Stored = this.data.get(dataId);
    const isFreed = super.disposeData(dataId, force);
    if (isFreed && pooled) this.pool.give(values as Float32Array);
    return isFreed;
  }

  private store(values: Stored['values'], dtype: tf.DataType, pooled: boolean): DataId {
    const dataId = new NativeDataId<Stored>();
    const stored: Stored = { values, dtype, refCount: 1, pooled };
    this.data.set(dataId, stored);
    return dataId;
  }
}

/** The backend in use, if it is the native one. */
export function activeNative(): NativeBackend | undefined {
  const { backend } = engine;
  return backend instanceof NativeBackend ? backend : undefined;
}
