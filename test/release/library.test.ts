/** consumer/ is a program that was written against the release. It must compile and run as it is, for good. */
import { cpSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { launch, ROOT, testFolder } from '../support/cli.js';
import { expectAsReleased, manifest, PACKAGE, setOf } from './pins.js';

const compilerOptions = {
  target: 'ES2023',
  lib: ['ES2023'],
  module: 'NodeNext',
  types: ['node'],
  typeRoots: [join(ROOT, 'node_modules/@types')],
  strict: true,
  skipLibCheck: true,
};

it('the package keeps its name, its subpaths and the Node versions that it runs on', async () => {
  const { name, type, engines, exports } = manifest;
  await expectAsReleased('package', { name, type, engines, exports: setOf(Object.keys(exports)) });
});

it("a program with its own env, mixer and adversary compiles, and gives the release's results", async () => {
  const folder = testFolder();
  cpSync(join(import.meta.dirname, 'consumer'), folder, { recursive: true });
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(PACKAGE, join(folder, 'node_modules/phalanx-marl'));
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ type: 'module' }));
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions }));
  const node = (script: string) => launch(process.execPath, [script], folder).done;

  expect(await node(join(ROOT, 'node_modules/typescript/bin/tsc'))).toMatchObject({ stdout: '', code: 0 });
  const { code, stdout, stderr } = await node('main.js');
  // The library never prints.
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  await expectAsReleased('consumer', JSON.parse(stdout));
});
