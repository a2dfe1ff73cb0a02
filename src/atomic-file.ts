import { closeSync, fsyncSync, openSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { messageOf } from './errors.js';

/** Where a file is until it is whole. */
export function draftOf(path: string): string {
  return `${path}.partial`;
}

/** Writes a file so that a reader, or a crash, finds either the old one or the whole new one. */
export function writeAtomically(
  path: string,
  content: string | Iterable<Uint8Array>,
  draft = draftOf(path),
): void {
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
