import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, it } from 'vitest';
import { ROOT, scratchFolder } from '../support/cli.js';
import { install } from './installing.js';

const folder = scratchFolder();

it('trains on the native backend when installed from a git URL', () => {
  const phalanx = install(join(folder, 'cloned'), `git+${pathToFileURL(ROOT)}`);
  expect(phalanx('train', 'hvac/qmix', '--steps', '3000', '--set', 'env.servers=1')).toMatchObject({
    backend: 'native',
    envSteps: 4608,
  });
});
