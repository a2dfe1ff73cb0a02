import { appendFileSync, existsSync, readFileSync, rmSync, truncateSync } from 'node:fs';
import { deserialize, serialize } from 'node:v8';

/** The results of an unfinished audit's tasks, in one file that is only appended to. Each has its length before it. */
export class Journal {
  private readonly results = new Map<string, unknown>();

  constructor(private readonly path: string) {
    if (!existsSync(path)) return;
    const bytes = readFileSync(path);
    let at = 0;
    try {
      while (at < bytes.length) {
        const end = at + 4 + bytes.readUInt32LE(at);
        if (end > bytes.length) break;
        const [key, result] = deserialize(bytes.subarray(at + 4, end)) as [string, unknown];
        this.results.set(key, result);
        at = end;
      }
    } catch {
      // A kill can leave half a record. It is dropped below, and its task is done again.
    }
    truncateSync(path, at);
  }

  /** How many results an earlier attempt left. */
  get size(): number {
    return this.results.size;
  }

  /** A result that an earlier attempt left. */
  get(key: string): unknown {
    return this.results.get(key);
  }

  add(key: string, result: unknown): void {
    const record = serialize([key, result]);
    const length = Buffer.alloc(4);
    length.writeUInt32LE(record.length);
    appendFileSync(this.path, Buffer.concat([length, record]));
  }

  remove(): void {
    rmSync(this.path, { force: true });
  }
}
