import { parseDocument } from 'yaml';
import { InputError, messageOf } from './errors.js';
import { readTextFile } from './text-file.js';
import { mendSlips, nestsBeyond } from './yaml-slips.js';

const MAX_MEGABYTES = 1;
const MAX_DEPTH = 32;

/** Copies a parsed value, refusing what merging or validation could not handle safely. */
function plain(value: unknown, depth: number): unknown {
  if (depth > MAX_DEPTH) throw new Error(`it nests more than ${MAX_DEPTH} levels deep`);
  if (Array.isArray(value)) return value.map((item) => plain(item, depth + 1));
  if (typeof value === 'string' && value.includes('\uFFFD')) {
    throw new Error(`"${value.slice(0, 60)}" is not valid UTF-8; save the file as UTF-8`);
  }
  if (!isRecord(value)) return value;
  if (Object.hasOwn(value, '__proto__')) throw new Error('"__proto__" cannot be a key');
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, plain(item, depth + 1)]));
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Parses YAML, of which JSON is a part. `source` names the text in errors. */
export function parseData(text: string, source: string): unknown {
  try {
    if (nestsBeyond(text, MAX_DEPTH)) throw new Error(`it nests more than ${MAX_DEPTH} levels deep`);
    const document = parseDocument(text, { merge: true, logLevel: 'error' });
    if (document.errors.length > 0) throw document.errors[0];
    mendSlips(document, text);
    return plain(document.toJS(), 0);
  } catch (error) {
    throw new InputError(`Cannot read ${source}: ${messageOf(error).split('\n')[0].replace(/[:.]$/, '')}.`);
  }
}

export function isDataFile(path: string): boolean {
  return /\.(ya?ml|json)$/i.test(path);
}

/** Reads a user's YAML or JSON file. `kind` names it in errors, as in "config file". */
export function readDataFile(path: string, kind: string): unknown {
  return parseData(readTextFile(path, kind, MAX_MEGABYTES), `the ${kind} ${path}`);
}
