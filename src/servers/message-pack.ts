/** The plain subset of MessagePack that the wire uses, read without trust. */
import { Packr } from 'msgpackr';

/** A peer sent something that docs/protocol.md does not allow. */
export class ProtocolError extends Error {
  override name = 'ProtocolError';
}

const MAX_DEPTH = 8;
/** A value can take one byte on the wire and fifty in memory, so a size limit alone is not enough. */
const MAX_VALUES = 2 ** 20;

const packr = new Packr({
  useRecords: false,
  variableMapSize: true,
  encodeUndefinedAsNil: true,
  int64AsType: 'number',
});

export function pack(value: unknown): Buffer {
  return packr.pack(value);
}

const isText = (tag: number): boolean => (tag >= 0xa0 && tag <= 0xbf) || (tag >= 0xd9 && tag <= 0xdb);

/** Walks a message without building anything. msgpackr alone would recurse, allocate and run extensions. */
class Scanner {
  position = 0;
  private values = 0;

  constructor(private readonly bytes: Buffer) {}

  value(depth: number): void {
    if (++this.values > MAX_VALUES) throw new ProtocolError(`the message has over ${MAX_VALUES} values`);
    const tag = this.bytes[this.take(1)];
    if (tag <= 0x7f || tag >= 0xe0 || tag === 0xc0 || tag === 0xc2 || tag === 0xc3) return;
    if (tag <= 0x8f) this.entries(tag & 0x0f, depth, 'map');
    else if (tag <= 0x9f) this.entries(tag & 0x0f, depth, 'array');
    else if (tag <= 0xbf) this.take(tag & 0x1f);
    else if (tag >= 0xc4 && tag <= 0xc6) this.take(this.length(1 << (tag - 0xc4)));
    else if (tag === 0xca || tag === 0xcb) this.take(4 << (tag - 0xca));
    else if (tag >= 0xcc && tag <= 0xd3) this.take(1 << (tag & 3));
    else if (tag >= 0xd9 && tag <= 0xdb) this.take(this.length(1 << (tag - 0xd9)));
    else if (tag === 0xdc || tag === 0xdd) this.entries(this.length(2 << (tag - 0xdc)), depth, 'array');
    else if (tag === 0xde || tag === 0xdf) this.entries(this.length(2 << (tag - 0xde)), depth, 'map');
    else throw new ProtocolError('the message has a MessagePack extension or an unknown type');
  }

  private entries(count: number, depth: number, kind: 'map' | 'array'): void {
    if (depth >= MAX_DEPTH) throw new ProtocolError(`the message is nested over ${MAX_DEPTH} deep`);
    for (let i = 0; i < count; i++) {
      if (kind === 'map') {
        const key = this.position;
        this.value(depth + 1);
        if (!isText(this.bytes[key])) throw new ProtocolError('the message has a key that is not a string');
      }
      this.value(depth + 1);
    }
  }

  private length(width: number): number {
    return this.bytes.readUIntBE(this.take(width), width);
  }

  /** Moves past `count` bytes, and returns where they start. */
  private take(count: number): number {
    if (count > this.bytes.length - this.position) throw new ProtocolError('the message is cut short');
    this.position += count;
    return this.position - count;
  }
}

/** Binary fields of the result are views of `bytes`. */
export function unpack(bytes: Buffer): unknown {
  const scanner = new Scanner(bytes);
  scanner.value(0);
  if (scanner.position < bytes.length) throw new ProtocolError('the message has bytes after its end');
  return packr.unpack(bytes);
}

export function isMap(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype;
}
