import { closeSync, mkdirSync, openSync, readSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { writeAtomically } from '../../atomic-file.js';
import { InputError, messageOf } from '../../errors.js';

const OPENING_BYTES = 4096;

export interface OwnFile {
  readonly path: string;
  readonly content: string;
  /** Tells an earlier file of this kind by its first few thousand characters. */
  recognises(opening: string): boolean;
}

function openingOf(path: string): string {
  const file = openSync(path, 'r');
  try {
    const buffer = Buffer.alloc(OPENING_BYTES);
    return buffer.toString('utf8', 0, readSync(file, buffer));
  } finally {
    closeSync(file);
  }
}

/** Writes files that a user has asked for. They may replace earlier ones of their kind, and nothing else. */
export function writeOwnFiles(files: readonly OwnFile[]): void {
  for (const { path, recognises } of files) {
    try {
      mkdirSync(dirname(path), { recursive: true });
    } catch (error) {
      throw new InputError(`Cannot make the folder ${dirname(path)}: ${messageOf(error)}.`);
    }
    const stats = statSync(path, { throwIfNoEntry: false });
    if (stats && !stats.isFile()) throw new InputError(`${path} is not a file. Choose another --out.`);
    if (stats && stats.size > 0 && !recognises(openingOf(path)))
      throw new InputError(`${path} holds something else. Remove it, or choose another --out.`);
  }
  for (const { path, content } of files) writeAtomically(path, content);
}
