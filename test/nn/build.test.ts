import { appendFileSync, cpSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { loadAddon } from '../../src/nn/native/addon.js';
import { buildAddon } from '../../src/nn/native/build.js';
import { addonPath, SOURCE_DIRECTORY } from '../../src/nn/native/location.js';

await buildAddon();

let directory: string;

beforeEach(() => {
  directory = mkdtempSync(join(tmpdir(), 'phalanx native '));
  cpSync(SOURCE_DIRECTORY, directory, { recursive: true });
  vi.stubEnv('CXX', 'no-such-compiler');
});

afterEach(() => {
  rmSync(directory, { recursive: true });
  vi.unstubAllEnvs();
});

test('an addon that matches the sources needs no compiler', async () => {
  expect(await buildAddon(directory)).toEqual({ path: addonPath(directory) });
});

test('an addon from other sources is never loaded', async () => {
  appendFileSync(join(directory, 'kernels', 'dense.h'), '\n');
  expect(() => loadAddon(addonPath(directory))).toThrow('has not been built');
  await expect(buildAddon(directory)).rejects.toThrow('CXX is "no-such-compiler"');
});

test("an addon that does not load is rebuilt, and a failed build gives the compiler's error and leaves nothing", async () => {
  const path = addonPath(directory);
  writeFileSync(path, 'made for another system');
  const before = readdirSync(dirname(path));
  const compiler = join(directory, 'compiler');
  writeFileSync(
    compiler,
    '#!/bin/sh\n[ "$1" = --version ] && exit\necho "a.cc: error: too old" >&2\nexit 1\n',
    { mode: 0o755 },
  );
  vi.stubEnv('CXX', compiler);
  await expect(buildAddon(directory)).rejects.toThrow('error: too old');
  expect(readdirSync(dirname(path))).toEqual(before);
});
