/** A bijection on 32-bit words in which every input bit affects every output bit. */
function scramble(word: number): number {
  word = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  word = Math.imul(word ^ (word >>> 13), 0xc2b2ae35);
  return (word ^ (word >>> 16)) >>> 0;
}

const GOLDEN_RATIO = 0x9e3779b9;

/**
 * The 32-bit seed of the stream that `path` names under `seed`, as in `deriveSeed(7, 'episode', 12)`.
 * Paths that differ only in a last index never share a seed.
 */
export function deriveSeed(seed: number, ...path: (string | number)[]): number {
  const absorb = (hash: number, word: number): number => scramble((hash ^ word) + GOLDEN_RATIO);
  let hash = scramble(seed + GOLDEN_RATIO);
  for (const part of path) {
    if (typeof part === 'number') hash = absorb(absorb(hash, -1), part);
    else for (let i = 0; i < part.length; i++) hash = absorb(hash, part.charCodeAt(i));
  }
  return hash;
}

/** A seeded stream of random numbers (sfc32). */
export class Random {
  private readonly words = new Int32Array(4);

  /** The stream that `path` names under `seed`. */
  constructor(seed: number, ...path: (string | number)[]) {
    const start = deriveSeed(seed, ...path);
    for (let i = 0; i < 4; i++) this.words[i] = scramble(start + (i + 1) * GOLDEN_RATIO);
  }

  /** Uniform on [0, 1). */
  uniform(): number {
    const words = this.words;
    const result = (words[0] + words[1] + words[3]++) | 0;
    words[0] = words[1] ^ (words[1] >>> 9);
    words[1] = words[2] + (words[2] << 3);
    words[2] = ((words[2] << 21) | (words[2] >>> 11)) + result;
    return (result >>> 0) / 2 ** 32;
  }

  /** Uniform on 0, 1, ..., count - 1. */
  integer(count: number): number {
    return Math.floor(this.uniform() * count);
  }

  /** Standard normal. */
  normal(): number {
    return Math.sqrt(-2 * Math.log(1 - this.uniform())) * Math.cos(2 * Math.PI * this.uniform());
  }

  /** Reorders `items` uniformly at random, in place. */
  shuffle<T extends { length: number; [index: number]: unknown }>(items: T): T {
    for (let i = items.length - 1; i > 0; i--) {
      const j = this.integer(i + 1);
      const item = items[i];
      items[i] = items[j];
      items[j] = item;
    }
    return items;
  }
}
