import { mkdirSync, readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import type { z } from 'zod';
import { writeAtomically } from '../../atomic-file.js';
import { isRecord } from '../../data-file.js';
import { codeOf, InputError, messageOf } from '../../errors.js';
import { decodeText } from '../../text-file.js';
import { validate } from '../../validate.js';
import { checkFormat, FORMAT_VERSION } from './format-version.js';

/** Writes an object under the format's version, and makes the folder for it. */
export function writeStored(path: string, content: object): void {
  mkdirSync(dirname(path), { recursive: true });
  writeAtomically(path, `${JSON.stringify({ formatVersion: FORMAT_VERSION, ...content })}\n`);
}

/** Reads what `writeStored` wrote. Gives nothing if there is no such file. */
export function readStored<Schema extends z.ZodType>(
  path: string,
  schema: Schema,
): z.output<Schema> | undefined {
  let content: unknown;
  try {
    content = JSON.parse(decodeText(readFileSync(path)));
  } catch (error) {
    if (codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR') return undefined;
    throw new InputError(
      error instanceof SyntaxError
        ? `${path} is damaged: it is not JSON.`
        : `Cannot read ${path}: ${messageOf(error)}.`,
    );
  }
  checkFormat(isRecord(content) ? content.formatVersion : undefined, path);
  return validate(schema, content, { context: `${path} is damaged` });
}
