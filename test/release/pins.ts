/**
 * The tests of this folder use the built package only as its users can, and compare what it does with a record of
 * what the release did. Anything may be added, and nothing may go or change. scripts/pin-release.sh makes the records.
 */
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect } from 'vitest';
import { launch, ROOT } from '../support/cli.js';
import { CORRECTIONS } from './corrections.js';
import { differences } from './differences.js';

const RELEASE = process.env.PHALANX_RELEASE;
const RECORDS = join(import.meta.dirname, 'fixtures/0.1.0');

/** The package under test: this one, or the release while it is being recorded. */
export const PACKAGE = RELEASE ?? ROOT;
export const STORED_RUNS = join(PACKAGE, 'test/experiments/fixtures/format-1');
export const manifest = JSON.parse(readFileSync(join(PACKAGE, 'package.json'), 'utf8'));

/** Imports a subpath of the package, such as `./env`. */
export const importPackage = (subpath = '.') =>
  import(pathToFileURL(join(PACKAGE, manifest.exports[subpath].default)).href);

export const startCommand = (args: string[], cwd: string) =>
  launch(process.execPath, [join(PACKAGE, manifest.bin.phalanx), ...args], cwd);

/** Runs a command that must succeed, and gives what it printed. */
export async function outputOf(args: string[], cwd: string) {
  const { code, stdout, stderr } = await startCommand(args, cwd).done;
  expect(code, stderr).toBe(0);
  return stdout;
}

/** Reads a record. Only the release can make one that is missing. */
export async function recorded<T extends object>(name: string, record: () => T | Promise<T>): Promise<T> {
  const path = join(RECORDS, `${name}.json`);
  if (RELEASE && !existsSync(path)) {
    const lines = Object.entries(await record()).map(
      ([key, value]) => `${JSON.stringify(key)}: ${JSON.stringify(value)}`,
    );
    mkdirSync(RECORDS, { recursive: true });
    writeFileSync(path, `{\n${lines.join(',\n')}\n}\n`);
  }
  return JSON.parse(readFileSync(path, 'utf8'));
}

/** Fails unless `found` has all that the record of this name has. */
export async function expectAsReleased(name: string, found: object) {
  const corrected = new Map(RELEASE ? [] : CORRECTIONS.map(({ at, now }) => [at, now]));
  expect(
    differences(await recorded(name, () => found), found, name, corrected),
    'This differs from the release. If the release was wrong, add a row to test/release/corrections.ts',
  ).toEqual([]);
}

/** A list as a map, so that members may be added anywhere. */
export const setOf = (names: readonly string[]) => Object.fromEntries(names.map((name) => [name, true]));

/** The type of each field, for output whose values differ from run to run. */
export const typesOf = (fields: object) =>
  Object.fromEntries(Object.entries(fields).map(([key, value]) => [key, typeof value]));
