import { existsSync, mkdirSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../src/errors.js';
import { writeAtomically } from '../../src/atomic-file.js';
import { lockFolder } from '../../src/experiments/storage/folder-lock.js';
import { readSafetensors, writeSafetensors } from '../../src/experiments/storage/safetensors.js';
import { scratchFolder } from '../support/cli.js';

const folder = scratchFolder();

describe('a safetensors file', () => {
  const path = join(folder, 'a.safetensors');
  const write = () => {
    writeSafetensors(path, {
      arrays: {
        flags: { shape: [3], data: Uint8Array.of(1, 0, 1) },
        weights: { shape: [2, 2], data: [Float32Array.of(1, 2), Float32Array.of(9, 3, 4).subarray(1)] },
      },
      content: { step: 7 },
    });
    return readFileSync(path);
  };

  it('has the standard layout, and reads back', () => {
    const bytes = write();
    const length = Number(bytes.readBigUInt64LE());
    expect(JSON.parse(bytes.subarray(8, 8 + length).toString()).weights).toEqual({
      dtype: 'F32',
      shape: [2, 2],
      data_offsets: [3, 19],
    });
    expect(bytes.readFloatLE(8 + length + 15)).toBe(4);
    expect(readSafetensors(path, 'file')).toEqual({
      arrays: {
        flags: { shape: [3], data: Uint8Array.of(1, 0, 1) },
        weights: { shape: [2, 2], data: Float32Array.of(1, 2, 3, 4) },
      },
      content: { step: 7 },
    });
  });

  it('is refused if any byte is changed, or if it is cut anywhere', () => {
    const bytes = write();
    for (let at = 0; at < bytes.length; at++) {
      for (const damaged of [bytes.subarray(0, at), Buffer.from(bytes).fill(bytes[at] ^ 1, at, at + 1)]) {
        writeFileSync(path, damaged);
        expect(() => readSafetensors(path, 'checkpoint'), `byte ${at}`).toThrow(InputError);
      }
    }
  });

  it('from a later version asks for an upgrade', () => {
    writeFileSync(
      path,
      write().toString('latin1').replace('"formatVersion":"1"', '"formatVersion":"9"'),
      'latin1',
    );
    expect(() => readSafetensors(path, 'checkpoint')).toThrow(/format 9.*Upgrade/);
  });
});

it('a write that fails leaves the old file whole', () => {
  const path = join(folder, 'kept');
  writeAtomically(path, 'old');
  function* failing() {
    yield Buffer.from('new');
    throw new Error('disk full');
  }
  expect(() => writeAtomically(path, failing())).toThrow(/disk full/);
  expect([readFileSync(path, 'utf8'), existsSync(`${path}.partial`)]).toEqual(['old', false]);
});

describe('a lock', () => {
  const run = join(folder, 'run');
  const lock = join(run, 'lock');
  mkdirSync(run);

  it('keeps others out until it is released', () => {
    const release = lockFolder(run);
    expect(() => lockFolder(run)).toThrow(`in use by process ${process.pid}`);
    release();
    expect(existsSync(lock)).toBe(false);
  });

  it('is taken over from a process whose id now belongs to another', () => {
    writeFileSync(lock, JSON.stringify({ host: hostname(), pid: process.pid, started: 'long ago' }));
    lockFolder(run)();
    expect(existsSync(lock)).toBe(false);
  });

  it('from another machine holds until its heartbeat stops', () => {
    writeFileSync(lock, JSON.stringify({ host: 'elsewhere', pid: 1, started: '' }));
    expect(() => lockFolder(run)).toThrow(/on elsewhere/);
    utimesSync(lock, 0, 0);
    lockFolder(run)();
    expect(existsSync(lock)).toBe(false);
  });
});
