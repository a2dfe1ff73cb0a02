/** Writes TensorBoard's event files: `Event` protocol buffers, each in a TFRecord frame. */
import { appendFileSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { writeAtomically } from '../../atomic-file.js';
import type { Progress } from './metrics-file.js';

/** Each is a field's number times 8, plus its wire type. */
const EVENT = { wallTime: 0x09, step: 0x10, fileVersion: 0x1a, summary: 0x2a };
const SUMMARY = { value: 0x0a };
const VALUE = { tag: 0x0a, simpleValue: 0x15 };

const CASTAGNOLI = Uint32Array.from({ length: 256 }, (_, remainder) => {
  for (let bit = 0; bit < 8; bit++) remainder = (remainder >>> 1) ^ (remainder & 1 ? 0x82f63b78 : 0);
  return remainder;
});

/** CRC-32C, rotated and offset as TFRecord stores it. */
function maskedChecksum(bytes: Uint8Array): number {
  let crc = ~0;
  for (let i = 0; i < bytes.length; i++) crc = CASTAGNOLI[(crc ^ bytes[i]) & 0xff] ^ (crc >>> 8);
  crc = ~crc;
  return (((crc >>> 15) | (crc << 17)) + 0xa282ead8) >>> 0;
}

function varint(value: number): number[] {
  return value < 128 ? [value] : [128 + (value % 128), ...varint(Math.floor(value / 128))];
}

const sized = (field: number, bytes: readonly number[]): number[] =>
  [field].concat(varint(bytes.length), bytes);
const text = (field: number, value: string): number[] => sized(field, [...Buffer.from(value)]);
const bytesOf = (number: Float32Array | Float64Array): number[] => [...new Uint8Array(number.buffer)];

function eventRecord(wallSeconds: number, fields: readonly number[]): Uint8Array {
  const event = Uint8Array.from([EVENT.wallTime].concat(bytesOf(Float64Array.of(wallSeconds)), fields));
  const record = Buffer.alloc(event.length + 16);
  record.writeBigUInt64LE(BigInt(event.length));
  record.writeUInt32LE(maskedChecksum(record.subarray(0, 8)), 8);
  record.set(event, 12);
  record.writeUInt32LE(maskedChecksum(event), 12 + event.length);
  return record;
}

function roundRecord(startSeconds: number, progress: Progress): Uint8Array {
  const { length, updates, episodes, figures, learner } = progress;
  const groups = {
    team: { return: progress.return, length },
    figures,
    learner,
    progress: { episodes, updates },
  };
  const values = Object.entries(groups).flatMap(([group, scalars]) =>
    Object.entries(scalars)
      .filter(([, value]) => Number.isFinite(value))
      .flatMap(([name, value]) =>
        sized(
          SUMMARY.value,
          text(VALUE.tag, `${group}/${name}`).concat(VALUE.simpleValue, bytesOf(Float32Array.of(value))),
        ),
      ),
  );
  const fields = [EVENT.step].concat(varint(progress.envSteps), sized(EVENT.summary, values));
  return eventRecord(startSeconds + progress.seconds, fields);
}

/**
 * Writes a run's event file anew from the rounds so far, so that a resumed run shows no step twice. Gives the function
 * that adds a round.
 */
export function startEventFile(
  run: string,
  started: Date,
  rounds: Iterable<Progress>,
): (round: Progress) => void {
  const startSeconds = Math.floor(started.getTime() / 1000) || 0;
  const path = join(run, 'tensorboard', `events.out.tfevents.${startSeconds}.phalanx`);
  function* records(): Generator<Uint8Array> {
    yield eventRecord(startSeconds, text(EVENT.fileVersion, 'brain.Event:2'));
    for (const round of rounds) yield roundRecord(startSeconds, round);
  }
  mkdirSync(join(run, 'tensorboard'), { recursive: true });
  // TensorBoard would read a draft that had "tfevents" in its name.
  writeAtomically(path, records(), join(run, 'tensorboard', 'draft'));
  return (round) => appendFileSync(path, roundRecord(startSeconds, round));
}
