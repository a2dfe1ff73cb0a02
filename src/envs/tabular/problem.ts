import { z } from 'zod';
import { InputError, suggest } from '../../errors.js';
import { validate } from '../../validate.js';

const MAX_STATES = 200;
/** States × joint actions × states. It keeps an exact solution within a minute or so. */
const MAX_ENTRIES = 100_000;
/** Chances such as 0.333 are taken for what they mean. */
const SLACK = 0.002;

export interface Outcome {
  readonly reward: number;
  /** [state]: the chance of each next one. */
  readonly next: readonly number[];
}

/** A team problem that is small enough to write out. Every agent sees the state. */
export interface Problem {
  readonly name: string;
  /** How many actions each agent has. */
  readonly actions: readonly number[];
  readonly states: readonly string[];
  /** [state] */
  readonly start: readonly number[];
  /** [state, joint action]. A terminal state has none. */
  readonly outcomes: readonly (readonly Outcome[])[];
  /** [state, agent, feature], where the env that it stands for does not show the state one-hot. */
  readonly observations?: readonly (readonly (readonly number[])[])[];
}

const name = z.union([z.string(), z.number()]).transform(String);
const chancesSchema = z.union([name, z.record(z.string(), z.number().min(0))], {
  error: "expected a state's name, or a map from names to chances",
});
const ruleSchema = z.strictObject({
  when: z
    .array(
      z.union([z.number().int().min(0), z.literal('any')], { error: 'expected an action, from 0, or "any"' }),
    )
    .optional(),
  reward: z.number().min(-1e12).max(1e12).default(0),
  next: chancesSchema,
});
const problemSchema = z.strictObject({
  actions: z.array(z.number().int().min(1)).min(1).max(16),
  start: chancesSchema,
  terminal: z.array(name).default([]),
  states: z.record(z.string(), z.array(ruleSchema).min(1)),
});

export type ProblemDefinition = z.input<typeof problemSchema>;

/** Joint actions are numbered with the first agent's action as the highest digit. */
export function jointIndex(counts: readonly number[], actions: ArrayLike<number>): number {
  return counts.reduce((index, count, agent) => index * count + actions[agent], 0);
}

export function jointActionAt(counts: readonly number[], index: number): number[] {
  return counts.map((count, agent) => Math.floor(index / jointCount(counts.slice(agent + 1))) % count);
}

export function jointCount(counts: readonly number[]): number {
  return counts.reduce((product, count) => product * count, 1);
}

/** `subject` opens the error. */
export function checkSize(subject: string, states: number, actions: readonly number[]): void {
  if (states <= MAX_STATES && states ** 2 * jointCount(actions) <= MAX_ENTRIES) return;
  throw new InputError(
    `${subject}: ${states} states with ${jointCount(actions)} joint actions are too many. ` +
      `The limits are ${MAX_STATES} states, and ${MAX_ENTRIES} for states × joint actions × states.`,
  );
}

/** Scales chances to add up to exactly 1, if they nearly do. `subject` opens the error. */
export function asDistribution(chances: readonly number[], subject: string): number[] {
  const sum = chances.reduce((total, chance) => total + chance, 0);
  if (Math.abs(sum - 1) <= SLACK) return chances.map((chance) => chance / sum);
  throw new InputError(`${subject}: the chances add up to ${Number(sum.toPrecision(6))}, not 1.`);
}

/** Checks a problem as it is written. `context` opens any error. */
export function parseProblem(title: string, data: unknown, context = `In the problem ${title}`): Problem {
  const { actions, start, terminal, states: rules } = validate(problemSchema, data, { context });
  const states = [...Object.keys(rules), ...new Set(terminal)];
  checkSize(context, states.length, actions);
  const fail = (fault: string): never => {
    throw new InputError(`${context}: ${fault}`);
  };
  const both = terminal.find((state) => Object.hasOwn(rules, state));
  if (both !== undefined) fail(`"${both}" is terminal, so it cannot also be under states.`);

  const distribution = (written: z.output<typeof chancesSchema>, key: string): number[] => {
    const chances = new Map(typeof written === 'string' ? [[written, 1]] : Object.entries(written));
    const stray = [...chances.keys()].find((state) => !states.includes(state));
    if (stray !== undefined) fail(`${key} names "${stray}", which is not a state. ${suggest(stray, states)}`);
    return asDistribution(
      states.map((state) => chances.get(state) ?? 0),
      `${context}: ${key}`,
    );
  };
  const outcomesOf = (state: string): Outcome[] => {
    const own = rules[state].map(({ when, reward, next }, i) => {
      if (
        when &&
        (when.length !== actions.length || when.some((action, agent) => Number(action) >= actions[agent]))
      )
        fail(
          `states.${state}.${i}.when needs an action for each agent, below ${actions.join(', ')}, or "any".`,
        );
      return { when, outcome: { reward, next: distribution(next, `states.${state}.${i}.next`) } };
    });
    return Array.from({ length: jointCount(actions) }, (_, index) => {
      const joint = jointActionAt(actions, index);
      const rule = own.find(({ when }) =>
        (when ?? []).every((action, agent) => action === 'any' || action === joint[agent]),
      );
      return (
        rule?.outcome ??
        fail(`states.${state} has no rule for the actions [${joint.join(', ')}]. Add one without "when".`)
      );
    });
  };

  const problem = {
    name: title,
    actions,
    states,
    start: distribution(start, 'start'),
    outcomes: states.map((state) => (Object.hasOwn(rules, state) ? outcomesOf(state) : [])),
  };
  if (problem.start.some((chance, state) => chance > 0 && problem.outcomes[state].length === 0))
    fail('an episode cannot start in a terminal state.');
  return problem;
}
