import { execFileSync } from 'node:child_process';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, it } from 'vitest';
import { ROOT, scratchFolder } from '../support/cli.js';

const folder = scratchFolder();
const run = (cwd: string, command: string, ...args: string[]) =>
  execFileSync(command, args, { cwd, encoding: 'utf8', stdio: 'pipe' });

function install(name: string, source: string) {
  const project = join(folder, name);
  mkdirSync(project);
  writeFileSync(join(project, 'package.json'), '{ "private": true }');
  run(project, 'npm', 'install', '--prefer-offline', source);
  const phalanx = (...args: string[]) =>
    JSON.parse(run(project, join(project, 'node_modules/.bin/phalanx'), ...args, '--json'));
  return { project, phalanx };
}
const TRAIN = ['train', 'hvac/qmix', '--steps', '3000', '--set', 'env.servers=1'];

it('trains on the native backend when installed from the packed tarball, and can build it again', () => {
  const tarball = run(ROOT, 'npm', 'pack', '--silent', '--pack-destination', folder)
    .trim()
    .split('\n')
    .at(-1)!;
  const { project, phalanx } = install('packed', join(folder, tarball));
  expect(phalanx(...TRAIN)).toMatchObject({ backend: 'native', envSteps: 4608 });

  rmSync(join(project, 'node_modules/phalanx-marl/native/prebuilt'), { recursive: true });
  expect(phalanx('doctor').backend).toBe('cpu');
  expect(phalanx('doctor', '--build').backend).toBe('native');
});

it('trains on the native backend when installed from a git URL', () => {
  const { phalanx } = install('cloned', `git+${pathToFileURL(ROOT)}`);
  expect(phalanx(...TRAIN)).toMatchObject({ backend: 'native', envSteps: 4608 });
});
