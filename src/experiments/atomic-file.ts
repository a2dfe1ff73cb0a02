import { closeSync, fsyncSync, openSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { messageOf } from '../errors.js';

/** Writes a file so that a reader, or a crash, finds either the old one or the whole new one. */
export function writeAtomically(path: string, content: string | Iterable<Uint8Array>): void {
  const draft = `${path}.partial`;
  try {
    const file = openSync(draft, 'w');
    try {
      for (const piece of typeof content === 'string' ? [content] : content) writeFileSync(file, piece);
      fsyncSync(file);
    } finally {
      closeSync(file);
    }
    renameSync(draft, path);
  } catch (error) {
    rmSync(draft, { force: true });
    throw new Error(`Cannot write ${path}: ${messageOf(error)}.`, { cause: error });
  }
}
