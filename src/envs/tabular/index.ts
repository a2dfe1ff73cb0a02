import { basename } from 'node:path';
import { z } from 'zod';
import { isDataFile, readDataFile } from '../../data-file.js';
import { InputError, suggest } from '../../errors.js';
import type { Simulator } from '../simulator.js';
import { garnet, garnetSchema } from './garnet.js';
import { parseProblem, type Problem } from './problem.js';
import { BUILT_IN_PROBLEMS } from './problems.js';
import { TabularEnv } from './tabular-env.js';

const schema = z.strictObject({
  problem: z
    .string()
    .default('machine')
    .describe('`machine`, `convoy`, `garnet`, or the path of a YAML or JSON file.'),
  garnet: garnetSchema.prefault({}),
  steps: z.number().int().min(1).max(1e6).default(20).describe('An episode is truncated after this many.'),
});

export function loadProblem(settings: z.output<typeof schema>): Problem {
  const { problem } = settings;
  if (problem === 'garnet') return garnet(settings.garnet);
  if (Object.hasOwn(BUILT_IN_PROBLEMS, problem)) return parseProblem(problem, BUILT_IN_PROBLEMS[problem]);
  if (isDataFile(problem))
    return parseProblem(
      basename(problem),
      readDataFile(problem, 'problem file'),
      `In the problem file ${problem}`,
    );
  const known = [...Object.keys(BUILT_IN_PROBLEMS), 'garnet'];
  throw new InputError(
    `"${problem}" is neither a problem nor a YAML or JSON file. ${suggest(problem, known)}`,
  );
}

export const tabular: Simulator<typeof schema> = {
  description: 'A small team problem given as tables, whose robust optimum `phalanx solve` finds exactly.',
  schema,
  prepare(settings) {
    const problem = loadProblem(settings);
    return () => new TabularEnv(problem, settings.steps);
  },
  exact: loadProblem,
  scripts: {},
  shifts: {},
};
