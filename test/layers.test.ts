import { ESLint } from 'eslint';
import tseslint from 'typescript-eslint';
import { expect, it } from 'vitest';

// Type information is slow to load, and these rules need none.
const eslint = new ESLint({ overrideConfig: tseslint.configs.disableTypeChecked });

it.each([
  ['src/envs/env.ts', "export * from '../marl/team.js';", 'import-x/no-restricted-paths'],
  ['src/envs/env.ts', "export * from '../nn/tf.js';", 'import-x/no-restricted-paths'],
  [
    'src/errors.ts',
    "import { validate } from './validate.js';\nexport const check = validate;",
    'import-x/no-cycle',
  ],
  ['src/marl/team.ts', "export * from 'socket.io';", 'no-restricted-imports'],
  ['src/marl/team.ts', 'console.log(1);', 'no-console'],
])('the linter refuses, in %s, %s', async (filePath, code, rule) => {
  const [{ messages }] = await eslint.lintText(code, { filePath });
  expect(messages.map((message) => message.ruleId)).toContain(rule);
});
