import fc from 'fast-check';

export const PROPERTY = { seed: 20_240_607, numRuns: 60, endOnFailure: true };

/** Anything that MessagePack can hold. */
export const anyValue = fc.oneof(
  fc.jsonValue({ maxDepth: 2 }),
  fc.constantFrom(NaN, Infinity, -1, 0.5, 2 ** 32, true),
  fc.uint8Array({ maxLength: 40 }).map((bytes) => Buffer.from(bytes)),
);

/** Messages that are no packet at all: noise, text, or one of `valid` cut short or run on. */
export function malformed(valid: readonly Buffer[]): fc.Arbitrary<Buffer | string> {
  const original = fc.constantFrom(...valid);
  return fc.oneof(
    fc.uint8Array({ maxLength: 200 }).map((bytes) => Buffer.from(bytes)),
    fc.string().map((text) => `4${text}`),
    fc.tuple(original, fc.nat()).map(([bytes, cut]) => bytes.subarray(0, cut % bytes.length)),
    fc.tuple(original, fc.uint8Array({ minLength: 1 })).map((parts) => Buffer.concat(parts)),
    fc.integer({ min: 9, max: 4000 }).map((depth) => Buffer.alloc(depth + 1, 0x91).fill(0xc0, depth)),
  );
}

/** One of `valid` with a byte overwritten. It may still be valid. */
export function mutated(valid: readonly Buffer[]): fc.Arbitrary<Buffer> {
  return fc.tuple(fc.constantFrom(...valid), fc.nat(), fc.nat(255)).map(([bytes, index, value]) => {
    const copy = Buffer.from(bytes);
    copy[index % copy.length] = value;
    return copy;
  });
}
