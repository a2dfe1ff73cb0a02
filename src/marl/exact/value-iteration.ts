import { jointActionAt, type Problem } from '../../envs/tabular/problem.js';
import { dot, worstMean, type ExactSet } from './worst-case.js';

/** Of a value, as a share of the largest reward. */
const TOLERANCE = 1e-9;

/** The adversary picks from the set anew for each state and joint action. */
export interface Game {
  readonly problem: Problem;
  readonly set: ExactSet;
  /** γ, below 1. */
  readonly discount: number;
}

/** [state, agent, action]: the chances with which agents act, each by itself and on the state alone. */
export type Policy = readonly (readonly (readonly number[])[])[];

/** Q = r + γ·W(p, V), for one joint action in a state that is not terminal. */
function backup(
  { problem, set, discount }: Game,
  values: readonly number[],
  state: number,
  joint: number,
): number {
  const { reward, next } = problem.outcomes[state][joint];
  return reward + discount * worstMean(set, next, values);
}

/** Applies a γ-contraction until its fixed point is reached. A terminal state is worth 0. */
function fixedPoint(
  { problem, discount }: Game,
  valueOf: (values: number[], state: number) => number,
): number[] {
  const largest =
    problem.outcomes.flat().reduce((most, { reward }) => Math.max(most, Math.abs(reward)), 0) || 1;
  let values = problem.states.map(() => 0);
  // The second bound ends it where rounding in the solvers keeps the values from settling.
  for (let error = Infinity; error > TOLERANCE * largest;) {
    const last = values;
    values = problem.outcomes.map((outcomes, state) => (outcomes.length === 0 ? 0 : valueOf(last, state)));
    const change = Math.max(...values.map((value, state) => Math.abs(value - last[state])));
    error = discount * Math.min(change / (1 - discount), error);
  }
  return values;
}

/** Robust value iteration: V*, [state], and Q*, [state, joint action]. */
export function optimalValues(game: Game): { values: number[]; actionValues: number[][] } {
  const { outcomes } = game.problem;
  const row = (values: number[], state: number): number[] =>
    outcomes[state].map((_, joint) => backup(game, values, state, joint));
  const values = fixedPoint(game, (last, state) => Math.max(...row(last, state)));
  return { values, actionValues: outcomes.map((_, state) => row(values, state)) };
}

/** [state]: the worst-case discounted return of a memoryless team. */
export function policyValues(game: Game, policy: Policy): number[] {
  const { problem } = game;
  const chances = problem.outcomes.map((outcomes, state) =>
    outcomes.map((_, joint) =>
      jointActionAt(problem.actions, joint).reduce(
        (chance, action, agent) => chance * policy[state][agent][action],
        1,
      ),
    ),
  );
  return fixedPoint(game, (last, state) =>
    dot(
      chances[state],
      chances[state].map((chance, joint) => (chance > 0 ? backup(game, last, state, joint) : 0)),
    ),
  );
}
