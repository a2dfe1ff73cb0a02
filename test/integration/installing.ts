import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../support/cli.js';

const run = (cwd: string, command: string, ...args: string[]) =>
  execFileSync(command, args, { cwd, encoding: 'utf8', stdio: 'pipe' });

/** Gives the tarball's path. */
export function pack(folder: string) {
  return join(
    folder,
    run(ROOT, 'npm', 'pack', '--silent', '--pack-destination', folder).trim().split('\n').at(-1)!,
  );
}

/** Installs Phalanx in a new project, and gives its command, which is run with --json. */
export function install(project: string, source: string) {
  mkdirSync(project);
  writeFileSync(join(project, 'package.json'), '{ "private": true }');
  run(project, 'npm', 'install', '--prefer-offline', source);
  return (...args: string[]) =>
    JSON.parse(run(project, join(project, 'node_modules/.bin/phalanx'), ...args, '--json'));
}
