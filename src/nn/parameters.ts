import { checkArrays, type NamedArrays } from './arrays.js';
import { blend, overwrite } from './ops/updates.js';
import { filledTensor, peek } from './tensors.js';
import { tf } from './tf.js';

/** Where a layer puts its weights. */
export type WeightStore = Pick<Parameters, 'add'>;

/** The named weights of a model. No two variables share memory, so a backend may update them in place. */
export class Parameters {
  private readonly byName = new Map<string, tf.Variable>();

  /** In order of creation. */
  get variables(): tf.Variable[] {
    return [...this.byName.values()];
  }

  /** In the order of `variables`. */
  get names(): string[] {
    return [...this.byName.keys()];
  }

  /** A new variable that starts as a copy of `values`. */
  add(name: string, shape: readonly number[], values: Float32Array): tf.Variable {
    if (this.byName.has(name)) throw new Error(`There is already a parameter called "${name}".`);
    if (values.length !== tf.util.sizeFromShape([...shape])) {
      throw new Error(`"${name}" has shape [${shape.join(', ')}] but ${values.length} values.`);
    }
    const variable = tf.tidy(() => tf.variable(filledTensor(shape, (data) => data.set(values))));
    this.byName.set(name, variable);
    return variable;
  }

  /** Copies of the values, in order of creation. */
  arrays(): NamedArrays {
    const arrays: NamedArrays = {};
    for (const [name, variable] of this.byName) {
      arrays[name] = { shape: [...variable.shape], data: peek(variable).slice() };
    }
    return arrays;
  }

  /** Takes all of `arrays`, or none if any name or shape is wrong. */
  load(arrays: NamedArrays): void {
    checkArrays('weights', arrays, this.byName);
    for (const [name, variable] of this.byName) overwrite(variable, arrays[name].data);
  }

  copyFrom(other: Parameters): void {
    for (const [own, source] of this.pairWith(other)) overwrite(own, peek(source));
  }

  /** The soft target update: moves each value the fraction `rate` of the way to `other`'s. */
  blendFrom(other: Parameters, rate: number): void {
    for (const [own, source] of this.pairWith(other)) blend(own, source, rate);
  }

  dispose(): void {
    for (const variable of this.byName.values()) variable.dispose();
    this.byName.clear();
  }

  private pairWith(other: Parameters): [own: tf.Variable, source: tf.Variable][] {
    if (other.byName.size !== this.byName.size) {
      throw new Error(`Cannot take ${this.byName.size} parameters from a model with ${other.byName.size}.`);
    }
    return [...this.byName].map(([name, own]) => {
      const source = other.byName.get(name);
      if (source === undefined || !tf.util.arraysEqual(source.shape, own.shape)) {
        throw new Error(`The other model has no parameter "${name}" of shape [${own.shape.join(', ')}].`);
      }
      return [own, source];
    });
  }
}
