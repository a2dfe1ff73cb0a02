const CACHE_LINE_BYTES = 64;
const LEAST_LENGTH = 16;

/** Four sizes to each doubling, so a buffer wastes at most a fifth of itself. */
function capacityFor(length: number): number {
  if (length <= LEAST_LENGTH) return LEAST_LENGTH;
  const step = 1 << (29 - Math.clz32(length - 1));
  return Math.ceil(length / step) * step;
}

/**
 * Reuses the memory of disposed tensors. A new typed array has to be zeroed, faulted in and collected, which costs
 * more than most of the arithmetic done on it.
 */
export class BufferPool {
  private readonly idle = new Map<number, Float32Array[]>();
  private idleTotal = 0;

  constructor(
    /** The most to keep while it is not in use. */
    private readonly maxIdleBytes: number,
    private readonly bytesPastCacheLine: (array: Float32Array) => number,
  ) {}

  get idleBytes(): number {
    return this.idleTotal;
  }

  /** An array with any contents. One that may be reused starts on a cache line, and never at byte 0 of its buffer. */
  take(length: number): Float32Array {
    const capacity = capacityFor(length);
    if (4 * capacity > this.maxIdleBytes) return new Float32Array(length);
    const array = this.idle.get(capacity)?.pop();
    if (array === undefined) {
      const buffer = new ArrayBuffer(4 * capacity + CACHE_LINE_BYTES);
      return new Float32Array(
        buffer,
        CACHE_LINE_BYTES - this.bytesPastCacheLine(new Float32Array(buffer)),
        length,
      );
    }
    this.idleTotal -= 4 * capacity;
    return array.length === length ? array : new Float32Array(array.buffer, array.byteOffset, length);
  }

  /** Takes back an array that came from `take` and that nothing uses any more. */
  give(array: Float32Array): void {
    const capacity = capacityFor(array.length);
    if (4 * capacity > this.maxIdleBytes) return;
    // Starting afresh drops sizes that are no longer asked for; those still in use soon come back.
    if (this.idleTotal + 4 * capacity > this.maxIdleBytes) {
      this.idle.clear();
      this.idleTotal = 0;
    }
    const arrays = this.idle.get(capacity);
    if (arrays === undefined) this.idle.set(capacity, [array]);
    else arrays.push(array);
    this.idleTotal += 4 * capacity;
  }
}
