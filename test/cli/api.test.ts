import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { ROOT } from '../support/cli.js';

/** Programs rely on these for good. A name may be added here, and never taken away. */
const EXPORTS = {
  index: ['InputError', 'attack', 'audit', 'evaluate', 'harden', 'loadTeam', 'resume', 'solve', 'train'],
  team: ['loadTeam'],
  env: ['Random', 'serve'],
  mixer: ['perceptron', 'tf'],
};

it.each(Object.entries(EXPORTS))('%s exports what it has promised, and no more', async (entry, names) => {
  const { exports } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  expect(exports[entry === 'index' ? '.' : `./${entry}`].default).toBe(`./dist/api/${entry}.js`);
  expect(Object.keys(await import(`../../src/api/${entry}.ts`)).sort()).toEqual(names);
});
