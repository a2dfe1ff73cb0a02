import { createHash } from 'node:crypto';
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { z } from 'zod';
import { writeAtomically } from '../../atomic-file.js';
import { codeOf, InputError, messageOf } from '../../errors.js';
import type { Arrays, Numbers, StateDict } from '../../marl/core/state-dict.js';
import { checkFormat, FORMAT_VERSION } from './format-version.js';

const TYPES = { F64: Float64Array, F32: Float32Array, I32: Int32Array, U8: Uint8Array };
type TypeName = keyof typeof TYPES;

const MAX_HEADER_BYTES = 16 * 2 ** 20;
/** Node reads and hashes less than 2 GB at a time. */
const PIECE_BYTES = 2 ** 28;

const count = z.number().int().min(0);
const entrySchema = z.object({
  dtype: z.enum(Object.keys(TYPES) as TypeName[]),
  shape: z.array(count),
  data_offsets: z.tuple([count, count]),
});
const metadataSchema = z.object({ formatVersion: z.string(), content: z.string(), sha256: z.string() });

/** Named arrays, and any JSON that goes with them. */
interface Contents<A = Arrays> {
  readonly arrays: A;
  readonly content: unknown;
}

function piecesOf(data: StateDict[string]['data']): readonly Numbers[] {
  return Array.isArray(data) ? data : [data as Numbers];
}

function* bytesOf(data: StateDict[string]['data']): Generator<Uint8Array> {
  for (const { buffer, byteOffset, byteLength } of piecesOf(data)) {
    for (let at = 0; at < byteLength; at += PIECE_BYTES) {
      yield new Uint8Array(buffer, byteOffset + at, Math.min(PIECE_BYTES, byteLength - at));
    }
  }
}

function typeOf(data: StateDict[string]['data']): TypeName {
  return (Object.keys(TYPES) as TypeName[]).find(
    (name) => piecesOf(data)[0] instanceof TYPES[name],
  ) as TypeName;
}

/** SHA-256 of `text` and of the arrays' names, types, shapes and bytes, in the order of their names. */
export function checksum(arrays: StateDict, text = ''): string {
  const hash = createHash('sha256').update(text);
  for (const name of Object.keys(arrays).sort()) {
    const { shape, data } = arrays[name];
    hash.update(JSON.stringify([name, typeOf(data), shape]));
    for (const bytes of bytesOf(data)) hash.update(bytes);
  }
  return hash.digest('hex');
}

/** Writes a standard safetensors file, with the content, a format version and a checksum as its metadata. */
export function writeSafetensors(path: string, { arrays, content }: Contents<StateDict>): void {
  const text = JSON.stringify(content);
  const header: Record<string, unknown> = {
    __metadata__: { formatVersion: String(FORMAT_VERSION), content: text, sha256: checksum(arrays, text) },
  };
  let end = 0;
  for (const [name, { shape, data }] of Object.entries(arrays)) {
    const start = end;
    for (const piece of piecesOf(data)) end += piece.byteLength;
    header[name] = { dtype: typeOf(data), shape, data_offsets: [start, end] };
  }
  const json = Buffer.from(JSON.stringify(header));
  const head = Buffer.alloc(8 + Math.ceil(json.length / 8) * 8, ' ');
  head.writeBigUInt64LE(BigInt(head.length - 8));
  json.copy(head, 8);
  writeAtomically(path, [head, ...Object.values(arrays).flatMap(({ data }) => [...bytesOf(data)])]);
}

function parse(file: number, path: string): Contents {
  const { size } = fstatSync(file);
  const read = (position: number, length: number): ArrayBuffer => {
    if (length < 0 || position + length > size) throw new Error('it is cut short');
    const buffer = new ArrayBuffer(length);
    for (let at = 0; at < length;) {
      const got = readSync(file, new Uint8Array(buffer, at, Math.min(PIECE_BYTES, length - at)), {
        position: position + at,
      });
      if (got === 0) throw new Error('it is cut short');
      at += got;
    }
    return buffer;
  };
  const headerBytes = Number(new DataView(read(0, 8)).getBigUint64(0, true));
  if (headerBytes > MAX_HEADER_BYTES) throw new Error('it is not a safetensors file');
  const { __metadata__, ...entries } = JSON.parse(Buffer.from(read(8, headerBytes)).toString());
  checkFormat(__metadata__?.formatVersion, path);
  const { content, sha256 } = metadataSchema.parse(__metadata__);
  const arrays: Arrays = {};
  let offset = 0;
  for (const [name, entry] of Object.entries(entries)) {
    const {
      dtype,
      shape,
      data_offsets: [start, end],
    } = entrySchema.parse(entry);
    if (start !== offset) throw new SyntaxError();
    arrays[name] = { shape, data: new TYPES[dtype](read(8 + headerBytes + start, end - start)) };
    offset = end;
  }
  if (checksum(arrays, content) !== sha256) throw new Error('its checksum does not match');
  return { arrays, content: JSON.parse(content) };
}

/** Reads a file written by `writeSafetensors`. `kind` names it in errors. */
export function readSafetensors(path: string, kind: string): Contents {
  let file: number | undefined;
  try {
    file = openSync(path, 'r');
    return parse(file, path);
  } catch (error) {
    if (error instanceof InputError) throw error;
    if (codeOf(error) === 'ENOENT') throw new InputError(`The ${kind} ${path} does not exist.`);
    if (codeOf(error) !== undefined)
      throw new InputError(`Cannot read the ${kind} ${path}: ${messageOf(error)}.`);
    const cause =
      error instanceof Error && error.name === 'Error' ? error.message : 'its header is not valid';
    throw new InputError(`The ${kind} ${path} is damaged: ${cause}. Restore it from a copy, or train again.`);
  } finally {
    if (file !== undefined) closeSync(file);
  }
}
