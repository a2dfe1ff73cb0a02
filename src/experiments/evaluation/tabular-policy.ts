/** The policies whose worst case can be computed exactly: written ones, and those of memoryless trained teams. */
import { z } from 'zod';
import { readDataFile } from '../../data-file.js';
import { asDistribution, type Problem } from '../../envs/tabular/problem.js';
import { TabularEnv, viewOf } from '../../envs/tabular/tabular-env.js';
import { InputError, suggest } from '../../errors.js';
import { greedy } from '../../marl/core/action-selectors.js';
import type { Policy } from '../../marl/exact/value-iteration.js';
import { startScoring } from '../../marl/teams/learned-team.js';
import { validate } from '../../validate.js';
import { prepareBackend } from '../setup/prepare-backend.js';
import { fitTo, readTeam, reviveNetwork } from '../storage/team-file.js';

const policySchema = z.record(
  z.string(),
  z.array(
    z.union([z.number().int().min(0), z.array(z.number().min(0))], {
      error: 'expected an action, or a list of chances',
    }),
  ),
);

const certain = (action: number, count: number): number[] =>
  Array.from({ length: count }, (_, i) => Number(i === action));

/** `source` is a policy, or the path of a file with one. */
export function readPolicy(source: unknown, { states, actions, outcomes }: Problem): Policy {
  const context = typeof source === 'string' ? `In the policy file ${source}` : 'In the policy';
  const written = new Map(
    Object.entries(
      validate(policySchema, typeof source === 'string' ? readDataFile(source, 'policy file') : source, {
        context,
      }),
    ),
  );
  const stray = [...written.keys()].find((name) => !states.includes(name));
  if (stray !== undefined)
    throw new InputError(`${context}: "${stray}" is not a state. ${suggest(stray, states)}`);
  return states.map((name, state) => {
    if (outcomes[state].length === 0) return [];
    const entries = written.get(name);
    if (entries?.length !== actions.length)
      throw new InputError(`${context}: ${name} needs an entry for each of the ${actions.length} agents.`);
    return entries.map((entry, agent) => {
      const count = actions[agent];
      if (typeof entry === 'number' ? entry >= count : entry.length !== count)
        throw new InputError(
          `${context}: ${name}.${agent} must be an action below ${count}, or a list of ${count} chances.`,
        );
      return typeof entry === 'number'
        ? certain(entry, count)
        : asDistribution(entry, `${context}: ${name}.${agent}`);
    });
  });
}

/** `samples` overrides whether the team draws its actions. */
export async function policyOfRun(run: string, problem: Problem, samples?: boolean): Promise<Policy> {
  const views = problem.observations ?? problem.states.map((_, state) => viewOf(problem, state).observations);
  const { spec } = new TabularEnv(problem, 1);
  const sized = spec.agents.map((agent, at) => ({ ...agent, observationSize: views[0][at].length }));
  const stored = fitTo('The team', readTeam(run), { ...spec, name: problem.name, agents: sized });
  const { network, inputs, actions, sample } = stored.settings;
  if (
    network.type !== 'mlp' ||
    inputs.history > 1 ||
    inputs.previousAction !== 'none' ||
    actions.steps ||
    stored.belief ||
    stored.residual
  ) {
    throw new InputError(
      'Only a team that acts on the state alone has an exact worst case: an mlp with no history, last action, step actions, belief or controller.',
    );
  }
  await prepareBackend({ backend: 'auto', threads: 1 }, {});
  const agents = reviveNetwork(stored);
  const running = [...problem.states.keys()];
  const observations = Float32Array.from(views.flatMap((view) => view.flatMap((own) => Array.from(own))));
  const { scores } = startScoring(agents, running.length).score({ step: 0, running, observations });
  agents.parameters.dispose();
  const { choiceCount } = agents.adapter;
  return running.map((state) =>
    problem.actions.map((count, agent) => {
      const first = (state * problem.actions.length + agent) * choiceCount;
      const own = scores.subarray(first, first + count);
      const best = greedy({ scores: own, legal: undefined, choiceCount: count }, 0);
      if (!(samples ?? sample)) return certain(best, count);
      const weights = Array.from(own, (score) => Math.exp(score - own[best]));
      const sum = weights.reduce((total, weight) => total + weight, 0);
      return weights.map((weight) => weight / sum);
    }),
  );
}
