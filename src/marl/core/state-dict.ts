export type Numbers = Float32Array | Float64Array | Int32Array | Uint8Array;

/** Named arrays, as read from a checkpoint. */
export type Arrays<T extends Numbers = Numbers> = Record<string, { shape: number[]; data: T }>;

/** Named arrays to be written. One may come in pieces, which saves joining a large replay in memory. */
export type StateDict = Record<string, { shape: number[]; data: Numbers | readonly Numbers[] }>;

/** Something whose whole state is a set of named arrays. */
export interface Stateful {
  arrays(): StateDict;
  load(arrays: Arrays): void;
  dispose?(): void;
}

/** Several stateful parts as one. An array's name starts with its part's. */
export function joinState(parts: Readonly<Record<string, Stateful>>): Required<Stateful> {
  const entries = Object.entries(parts);
  return {
    arrays: () =>
      Object.fromEntries(
        entries.flatMap(([part, state]) =>
          Object.entries(state.arrays()).map(([name, array]) => [`${part}/${name}`, array]),
        ),
      ),
    load(arrays) {
      for (const [part, state] of entries) {
        const own = Object.entries(arrays).filter(([name]) => name.startsWith(`${part}/`));
        state.load(Object.fromEntries(own.map(([name, array]) => [name.slice(part.length + 1), array])));
      }
    },
    dispose: () => entries.forEach(([, state]) => state.dispose?.()),
  };
}

/** Makes the fields of an object of numbers stateful. */
export function numberState(numbers: Record<string, number>): Stateful {
  const names = Object.keys(numbers);
  return {
    arrays: () =>
      Object.fromEntries(names.map((name) => [name, { shape: [], data: Float64Array.of(numbers[name]) }])),
    load(arrays) {
      for (const name of names) numbers[name] = arrays[name].data[0];
    },
  };
}
