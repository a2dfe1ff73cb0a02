import { readdirSync } from 'node:fs';
import { ESLint } from 'eslint';
import tseslint from 'typescript-eslint';
import { expect, it } from 'vitest';
import { layers } from '../eslint.config.js';

// Type information is slow to load, and these rules need none.
const eslint = new ESLint({ overrideConfig: tseslint.configs.disableTypeChecked });

it.each([
  ['src/envs/env.ts', "export * from '../marl/core/team.js';", 'import-x/no-restricted-paths'],
  ['src/envs/env.ts', "export * from '../nn/tf.js';", 'import-x/no-restricted-paths'],
  ['src/marl/core/team.ts', "export * from '../../nn/tf.js';", 'import-x/no-restricted-paths'],
  [
    'src/marl/data/batch.ts',
    "export type { Learner } from '../learning/learner.js';",
    'import-x/no-restricted-paths',
  ],
  [
    'src/experiments/config/config.ts',
    "export * from '../storage/digest.js';",
    'import-x/no-restricted-paths',
  ],
  [
    'src/errors.ts',
    "import { validate } from './validate.js';\nexport const check = validate;",
    'import-x/no-cycle',
  ],
  ['src/marl/core/team.ts', "export * from 'socket.io';", 'no-restricted-imports'],
  ['src/marl/core/team.ts', 'console.log(1);', 'no-console'],
])('the linter refuses, in %s, %s', async (filePath, code, rule) => {
  const [{ messages }] = await eslint.lintText(code, { filePath });
  expect(messages.map((message) => message.ruleId)).toContain(rule);
});

// The linter's zones would miss a loose file, or a folder that is not listed.
it.each(['experiments', 'marl'])('everything in src/%s is in a layer', (parent) => {
  const entries = readdirSync(`src/${parent}`).map((name) => `${parent}/${name}`);
  expect(entries.filter((entry) => !layers.includes(entry))).toEqual([]);
});

it('every folder of src is a layer, or is made of them', () => {
  const folders = readdirSync('src', { withFileTypes: true }).filter((entry) => entry.isDirectory());
  expect(new Set(folders.map(({ name }) => name))).toEqual(
    new Set(layers.map((layer) => layer.split('/')[0])),
  );
});
