/**
 * The numbers in a built-in env's snapshot. An env keeps one buffer and reuses it, so that restoring
 * allocates nothing. A snapshot may come from a server's client, so every read checks what it returns.
 */
export class SnapshotBuffer {
  private readonly numbers: Float64Array;
  private readonly bytes: Uint8Array;
  private next = 0;

  /** `size` is how many numbers a snapshot holds. */
  constructor(size: number) {
    this.numbers = new Float64Array(size);
    this.bytes = new Uint8Array(this.numbers.buffer);
  }

  /** Makes a snapshot of these numbers and lists, in order. */
  save(...parts: readonly (number | ArrayLike<number>)[]): Uint8Array {
    let at = 0;
    for (const part of parts) {
      if (typeof part === 'number') this.numbers[at++] = part;
      else for (let i = 0; i < part.length; i++) this.numbers[at++] = part[i];
    }
    if (at !== this.numbers.length)
      throw new Error(`a snapshot has ${this.numbers.length} numbers, not ${at}`);
    return this.bytes.slice();
  }

  /** Starts to read a snapshot, from its first number. */
  open(snapshot: Uint8Array): this {
    if (snapshot.length !== this.bytes.length) {
      throw new Error(`the snapshot has ${snapshot.length} bytes, and this env's have ${this.bytes.length}`);
    }
    this.bytes.set(snapshot);
    this.next = 0;
    return this;
  }

  /** Reads a number that is finite and within the bounds. */
  number(min = -Number.MAX_VALUE, max = Number.MAX_VALUE): number {
    const value = this.numbers[this.next++];
    if (value >= min && value <= max) return value;
    throw this.damaged();
  }

  /** Reads a whole number within the bounds. */
  integer(min: number, max: number): number {
    const value = this.number(min, max);
    if (Number.isInteger(value)) return value | 0;
    throw this.damaged();
  }

  /** Reads as many finite numbers as `target` holds. */
  fill(target: Float64Array | Float32Array): void {
    for (let i = 0; i < target.length; i++) target[i] = this.number();
  }

  private damaged(): Error {
    const at = this.next - 1;
    return new Error(`the snapshot is damaged or of another env: its number ${at} is ${this.numbers[at]}`);
  }
}
