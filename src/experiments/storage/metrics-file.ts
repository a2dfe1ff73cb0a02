import { appendFileSync, closeSync, openSync, readSync, statSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { isRecord } from '../../data-file.js';

const METRICS_FILE = 'metrics.jsonl';
const CHUNK_BYTES = 2 ** 20;
/** A long file is sampled through this many windows. */
const WINDOWS = 120;
const WINDOW_BYTES = 16_384;
const LINES_PER_WINDOW = 4;

/** A line of metrics.jsonl: the state of a run after a round. */
export interface Progress {
  readonly envSteps: number;
  readonly episodes: number;
  readonly seconds: number;
  /** The env steps that the run is to reach. */
  readonly steps: number;
  readonly updates: number;
  /** Means over the round's episodes, in which the team explores. */
  readonly return: number;
  readonly length: number;
  readonly figures: Readonly<Record<string, number>>;
  /** Means over the round's updates. */
  readonly learner: Readonly<Record<string, number>>;
}

export function metricsBytes(folder: string): number {
  return statSync(join(folder, METRICS_FILE), { throwIfNoEntry: false })?.size ?? 0;
}

export function appendMetrics(folder: string, progress: Progress): void {
  appendFileSync(join(folder, METRICS_FILE), `${JSON.stringify(progress)}\n`);
}

/** Drops the lines written after a checkpoint, which resuming writes again. */
export function rewindMetrics(folder: string, bytes: number): void {
  if (metricsBytes(folder) > bytes) truncateSync(join(folder, METRICS_FILE), bytes);
}

/** A line that a crash or a window has cut gives nothing. */
function parseLine(line: string): Progress[] {
  try {
    const value = JSON.parse(line) as Progress;
    const whole = Number.isFinite(value.envSteps) && isRecord(value.figures) && isRecord(value.learner);
    return whole ? [value] : [];
  } catch {
    return [];
  }
}

function readBytes(folder: string, position: number, length: number): Buffer {
  const file = openSync(join(folder, METRICS_FILE), 'r');
  try {
    const buffer = Buffer.allocUnsafe(length);
    return buffer.subarray(0, readSync(file, buffer, 0, length, position));
  } finally {
    closeSync(file);
  }
}

/** Every round, in order. */
export function* readMetrics(folder: string): Generator<Progress> {
  const decoder = new TextDecoder();
  let rest = '';
  for (let position = 0, size = metricsBytes(folder); position < size; position += CHUNK_BYTES) {
    const lines = (rest + decoder.decode(readBytes(folder, position, CHUNK_BYTES), { stream: true })).split(
      '\n',
    );
    rest = lines.pop() as string;
    yield* lines.flatMap(parseLine);
  }
}

/** At most a few hundred rounds, spread over the run and ending with its last, in a time that its length does not raise. */
export function sampleMetrics(folder: string): Progress[] {
  const size = metricsBytes(folder);
  const linesAt = (position: number, length: number): string[] =>
    readBytes(folder, position, length)
      .toString()
      .split('\n')
      .slice(position > 0 ? 1 : 0, -1);
  if (size > WINDOWS * WINDOW_BYTES) {
    const starts = Array.from({ length: WINDOWS }, (_, i) =>
      Math.round((i * (size - WINDOW_BYTES)) / (WINDOWS - 1)),
    );
    return starts
      .flatMap((start) => linesAt(start, WINDOW_BYTES).slice(-LINES_PER_WINDOW))
      .flatMap(parseLine);
  }
  const lines = size > 0 ? linesAt(0, size) : [];
  const stride = Math.ceil(lines.length / (WINDOWS * LINES_PER_WINDOW));
  return lines.filter((_, i) => (lines.length - 1 - i) % stride === 0).flatMap(parseLine);
}
