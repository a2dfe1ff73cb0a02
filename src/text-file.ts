import { readFileSync, statSync } from 'node:fs';
import { codeOf, InputError, messageOf } from './errors.js';

/** UTF-16 is known by its byte-order mark or, without one, by the zero byte beside a first ASCII letter. */
function encodingOf(bytes: Uint8Array): string {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0)) return 'utf-16be';
  return 'utf-8';
}

/** Text with no byte-order mark and `\n` line ends. Bytes that are not valid become U+FFFD. */
export function decodeText(bytes: Uint8Array): string {
  return new TextDecoder(encodingOf(bytes))
    .decode(bytes)
    .replace(/^\uFEFF+/, '')
    .replace(/\r+\n?/g, '\n');
}

/** Reads a user's text file however it was saved. `kind` names it in errors, as in "weather file". */
export function readTextFile(path: string, kind: string, maxMegabytes: number): string {
  try {
    const stats = statSync(path);
    if (!stats.isFile()) throw new Error('it is not a file');
    if (stats.size > maxMegabytes * 2 ** 20) throw new Error(`it is over the limit of ${maxMegabytes} MB`);
    return decodeText(readFileSync(path));
  } catch (error) {
    const cause = codeOf(error) === 'ENOENT' ? 'there is no such file' : messageOf(error);
    throw new InputError(`Cannot read the ${kind} ${path}: ${cause}.`);
  }
}
