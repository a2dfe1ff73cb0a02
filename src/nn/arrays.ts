import { InputError } from '../errors.js';

export interface ShapedArray {
  shape: number[];
  data: Float32Array;
}

/** Weights or optimiser state outside any backend, by name. */
export type NamedArrays = Record<string, ShapedArray>;

/** Throws unless `arrays` has exactly the names and shapes of `expected`. `kind` names them, as in "weights". */
export function checkArrays(
  kind: string,
  arrays: NamedArrays,
  expected: ReadonlyMap<string, { shape: readonly number[] }>,
): void {
  const refuse = (reason: string): never => {
    throw new InputError(
      `The saved ${kind} do not fit this model: ${reason}. Use the config they came from.`,
    );
  };
  for (const [name, { shape }] of expected) {
    if (!Object.hasOwn(arrays, name)) refuse(`"${name}" is missing`);
    const { shape: found, data } = arrays[name];
    if (found.join() !== shape.join()) {
      refuse(`"${name}" has shape [${found.join(', ')}], not [${shape.join(', ')}]`);
    }
    const size = shape.reduce((product, length) => product * length, 1);
    if (data.length !== size) refuse(`"${name}" has ${data.length} values, not ${size}`);
  }
  for (const name of Object.keys(arrays)) if (!expected.has(name)) refuse(`it has no "${name}"`);
}
