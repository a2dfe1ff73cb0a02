import { z } from 'zod';
import { jointActionAt } from '../../envs/tabular/problem.js';
import { resolveParams } from '../../envs/spec.js';
import { InputError, lookUp } from '../../errors.js';
import { optimalValues, policyValues, type Game, type Policy } from '../../marl/exact/value-iteration.js';
import { dot, SOLVERS } from '../../marl/exact/worst-case.js';
import { validate } from '../../validate.js';
import { checkRadius, orderSchema } from '../config/algorithm-config.js';
import { anchorPaths, mergeLayers, type Layer } from '../config/config-layers.js';
import { parseConfig, type Config } from '../config/config.js';
import { settingsOf } from '../config/env-config.js';
import { namedEnv } from '../config/named-env.js';
import { simulatorNamed } from '../config/simulators.js';
import { holdsRun, readRun } from '../storage/run-folder.js';
import { policyOfRun, readPolicy } from './tabular-policy.js';

const gameSchema = z.object({
  uncertainty: z.string().default('none'),
  radius: z.number().min(0).default(0.1),
  order: orderSchema,
  floor: z.number().optional(),
  discount: z.number().min(0).max(0.999).default(0.9),
});

export interface SolveOptions {
  /** `machine`, `convoy`, `garnet`, `bridge`, a problem's file, or a run that was trained on one, whose team is then scored. */
  readonly problem: string;
  /** Changes to `env`, such as `env.garnet`. */
  readonly config?: Layer;
  /** A set that can be trained with, `l2` or `l-infinity`. This and the next four default to a run's own. */
  readonly uncertainty?: string;
  readonly radius?: number;
  /** k, of Cressie-Read. */
  readonly order?: number;
  /** The value of a further state that the adversary may move to. */
  readonly floor?: number;
  readonly discount?: number;
  /** A team to score, or the path of a file with one: for each state, each agent's action or list of chances. */
  readonly policy?: string | Readonly<Record<string, readonly (number | readonly number[])[]>>;
}

export interface Solution extends z.output<typeof gameSchema> {
  readonly problem: string;
  /** The best worst-case discounted return, from the start. */
  readonly value: number;
  /** Of the team that was scored: the same, and how far it falls short. */
  readonly teamValue?: number;
  readonly gap?: number;
  /** Those that are not terminal. */
  readonly states: {
    readonly name: string;
    readonly value: number;
    /** The best joint action. */
    readonly actions: number[];
    /** Of each joint action, with the last agent's action changing fastest. */
    readonly actionValues: number[];
    readonly teamValue?: number;
  }[];
}

/** The game that a run was trained for. */
function trainedFor({ algorithm }: Config): Partial<z.output<typeof gameSchema>> {
  if (algorithm.name !== 'value') return { discount: algorithm.discount };
  const { set, radius, order, floor } = algorithm.uncertainty;
  return { uncertainty: set, radius, order, floor, discount: algorithm.discount };
}

function solution(
  game: Game,
  policy: Policy | undefined,
): Pick<Solution, 'value' | 'teamValue' | 'gap' | 'states'> {
  const { problem } = game;
  const { values, actionValues } = optimalValues(game);
  const own = policy && policyValues(game, policy);
  const value = dot(problem.start, values);
  const states = problem.states.map((name, state) => ({
    name,
    value: values[state],
    actions: jointActionAt(problem.actions, actionValues[state].indexOf(Math.max(...actionValues[state]))),
    actionValues: actionValues[state],
    ...(own && { teamValue: own[state] }),
  }));
  return {
    value,
    ...(own && { teamValue: dot(problem.start, own), gap: Math.max(value - dot(problem.start, own), 0) }),
    states: states.filter((state) => state.actionValues.length > 0),
  };
}

/** Finds the exact robust optimum of a tabular problem, and a team's exact worst-case return in it. */
export async function solve(options: SolveOptions): Promise<Solution> {
  const { problem: source, config: changes = {}, policy: written } = options;
  const run = holdsRun(source)
    ? parseConfig(mergeLayers(readRun(source).layer, anchorPaths(changes, process.cwd())))
    : undefined;
  const env =
    run?.env ??
    (source === 'bridge'
      ? namedEnv(source, changes)
      : namedEnv('tabular', mergeLayers({ env: { problem: source } }, changes)));
  const simulator = simulatorNamed(env.name);
  if (simulator?.exact === undefined)
    throw new InputError(
      `${source} was not trained on the env tabular or bridge, so it has no exact solution.`,
    );
  const own = simulator.schema.parse(settingsOf(env));
  const problem = simulator.exact(own, resolveParams(simulator.prepare(own)().spec, env.parameters));

  const given = Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
  const settings = validate(gameSchema, { ...(run && trainedFor(run)), ...given });
  const solver = lookUp('uncertainty set', settings.uncertainty, SOLVERS);
  checkRadius('radius', settings.uncertainty, settings.radius);
  const policy =
    written === undefined ? run && (await policyOfRun(source, problem)) : readPolicy(written, problem);
  const game = { problem, set: { ...settings, solver }, discount: settings.discount };
  return { problem: problem.name, ...settings, ...solution(game, policy) };
}
