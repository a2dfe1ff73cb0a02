/**
 * Short cuts through the TensorFlow.js engine, whose bookkeeping costs more than a small layer's arithmetic. They
 * use members that its types keep private, which is why package.json holds it to one minor version. Other backends,
 * and `tf.profile`, take the stock path.
 */
import { tf } from '../tf.js';

type Engine = ReturnType<typeof tf.engine>;
type Owners = Engine['state']['tensorInfo'];
type Owner = ReturnType<Owners['get']>;

/** A function for each input that gives its gradient. */
export type Gradients = (dy: tf.Tensor) => (() => tf.Tensor)[];

interface PrivateMembers {
  readonly backendInstance: tf.KernelBackend | null;
  addTapeNode(
    name: string,
    inputs: object,
    outputs: tf.Tensor[],
    gradients: Gradients | undefined,
    saved: tf.Tensor[],
    attributes: object | undefined,
  ): void;
  getTensorsForGradient(name: string, inputs: object, outputs: tf.Tensor[]): tf.Tensor[];
  track(tensor: tf.Tensor): void;
  startTape(): void;
  endTape(): void;
}

export const engine = tf.engine() as unknown as Pick<Engine, keyof Engine> & PrivateMembers;

/** The identifier of a native tensor's values. It has room for the engine's record of them. */
export class NativeDataId<Stored = unknown> {
  stored: Stored | undefined = undefined;
  owner: Owner = undefined;
}

/** Adding to a WeakMap, and collecting from it, is the larger part of making a tensor. */
function directOwners(stock: Owners): Owners {
  const owners = {
    get: (id: object) => (id instanceof NativeDataId ? id.owner : stock.get(id)),
    has: (id: object) => (id instanceof NativeDataId ? id.owner !== undefined : stock.has(id)),
    set: (id: object, owner: Owner & {}) =>
      id instanceof NativeDataId ? (id.owner = owner) : stock.set(id, owner),
    delete: (id: object) => (id instanceof NativeDataId ? (id.owner = undefined) : stock.delete(id)),
  };
  return owners as unknown as Owners;
}

/** A tensor that shares the values of `tensor`, and has no link to it on the tape. */
export function alias<T extends tf.Tensor>(tensor: T): T {
  // The tensor's own backend, which is not the one in use if that changed after it was made.
  engine.state.tensorInfo.get(tensor.dataId)?.backend.incRef(tensor.dataId);
  return engine.makeTensorFromTensorInfo(tensor) as T;
}

/** The stock way builds a key to look the kernel up, twice, and runs another kernel for each tensor that it saves. */
function runDirectly(
  backend: tf.KernelBackend,
  { kernelName, kernelFunc }: tf.KernelConfig,
  inputs: tf.NamedTensorMap,
  attrs?: tf.NamedAttrMap,
): tf.Tensor | tf.Tensor[] {
  const isRecorded = engine.isTapeOn();
  let result: ReturnType<tf.KernelFunc>;
  engine.state.kernelDepth++;
  try {
    result = kernelFunc({ inputs, attrs, backend });
  } finally {
    engine.state.kernelDepth--;
  }
  const outputs = (Array.isArray(result) ? result : [result]).map((info) =>
    'rank' in info ? (info as tf.Tensor) : engine.makeTensorFromTensorInfo(info, backend),
  );
  if (isRecorded) {
    const needed = engine.getTensorsForGradient(kernelName, inputs, outputs);
    const saved = needed.map((tensor) => engine.keep(alias(tensor)));
    engine.addTapeNode(kernelName, inputs, outputs, undefined, saved, attrs);
  }
  return Array.isArray(result) ? outputs : outputs[0];
}

/** Whether the innermost scope holds its result and nothing else, as that of nearly every op does. */
function holdsOnly(result: unknown): result is tf.Tensor {
  const { track } = engine.state.activeScope;
  return track.length === 1 && track[0] === result && !track[0].kept;
}

export function shortenEngine(backend: tf.KernelBackend, kernels: readonly tf.KernelConfig[]): void {
  const byName = new Map(kernels.map((kernel) => [kernel.kernelName, kernel]));
  const [runKernel, endScope] = [engine.runKernel.bind(engine), engine.endScope.bind(engine)];
  engine.state.tensorInfo = directOwners(engine.state.tensorInfo);

  engine.runKernel = (name, inputs, attributes) => {
    const kernel = engine.backendInstance === backend && !engine.state.profiling && byName.get(name);
    return (
      kernel ? runDirectly(backend, kernel, inputs, attributes) : runKernel(name, inputs, attributes)
    ) as never;
  };

  // The stock way builds two sets to find out what to keep.
  engine.endScope = (result) => {
    if (engine.backendInstance !== backend || !holdsOnly(result)) return endScope(result);
    const { state } = engine;
    state.scopeStack.pop();
    state.activeScope = state.scopeStack.at(-1) ?? (null as never);
    engine.track(result);
  };
}
