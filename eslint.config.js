import js from '@eslint/js';
import { createTypeScriptImportResolver } from 'eslint-import-resolver-typescript';
import importX from 'eslint-plugin-import-x';
import tseslint from 'typescript-eslint';

/** A folder of src/ may import only from those after it. */
export const layers = [
  'cli',
  'api',
  'report',
  'experiments/study',
  'experiments/sweep',
  'experiments/launch',
  'experiments/harden',
  'experiments/audit',
  'experiments/evaluation',
  'experiments/training',
  'experiments/setup',
  'experiments/deploy',
  'experiments/storage',
  'experiments/config',
  'statistics',
  'marl/trainers',
  'marl/attack',
  'marl/adversaries',
  'marl/defence',
  'marl/ppo',
  'marl/value',
  'marl/uncertainty',
  'marl/learning',
  'marl/teams',
  'marl/perturbation',
  'marl/networks',
  'marl/data',
  'marl/core',
  'marl/exact',
  'mixers',
  'servers',
  'envs',
  'nn',
];
const folder = (layer) => `./src/${layer}`;

const zones = [
  ...layers.slice(1).map((layer, above) => ({
    target: folder(layer),
    from: layers.slice(0, above + 1).map(folder),
    message: 'Imports go only down the table in docs/architecture.md.',
  })),
  {
    target: ['marl/core', 'marl/exact', 'envs', 'servers'].map(folder),
    from: folder('nn'),
    message: 'Simulators, the rollout loop and the exact solvers use no tensors.',
  },
];

const sockets = { group: ['socket.io', 'socket.io-client'], message: 'Only src/servers uses socket.io.' };
const tensors = { group: ['@tensorflow/*'], message: 'Import TensorFlow.js from src/nn/tf.ts.' };

export default tseslint.config(
  { ignores: ['dist', 'runs', '**/.venv'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    languageOptions: { globals: { console: 'readonly', process: 'readonly', URL: 'readonly' } },
  },
  {
    files: ['src/**/*.ts'],
    plugins: { 'import-x': importX },
    languageOptions: { parserOptions: { projectService: true } },
    settings: {
      'import-x/extensions': ['.ts'],
      'import-x/parsers': { '@typescript-eslint/parser': ['.ts'] },
      'import-x/resolver-next': [createTypeScriptImportResolver()],
    },
    rules: {
      'import-x/no-restricted-paths': ['error', { zones }],
      'import-x/no-cycle': ['error', { ignoreExternal: true }],
      'no-restricted-imports': ['error', { patterns: [sockets, tensors] }],
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      '@typescript-eslint/no-floating-promises': 'error',
    },
  },
  { files: ['src/servers/**'], rules: { 'no-restricted-imports': ['error', { patterns: [tensors] }] } },
  { files: ['src/nn/**'], rules: { 'no-restricted-imports': ['error', { patterns: [sockets] }] } },
  {
    files: ['src/**/*.ts'],
    ignores: ['src/cli/**'],
    rules: {
      'no-console': 'error',
      'no-restricted-properties': [
        'error',
        ...['exit', 'stdout', 'stderr'].map((property) => ({
          object: 'process',
          property,
          message: 'Only src/cli prints or exits.',
        })),
      ],
    },
  },
);
