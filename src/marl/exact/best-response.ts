import { jointActionAt, jointCount, type Problem } from '../../envs/tabular/problem.js';

export interface BestResponse {
  /** The team's expected return, undiscounted. */
  readonly return: number;
  /** [step, state, victim]: the actions that bring it about. */
  readonly table: number[][][];
}

/**
 * The most harm that hijacked agents can do in episodes of `steps` steps, by backward induction. They know the state
 * and the others' `policy`, [state, agent, action], but not what the others will draw from it.
 */
export function bestResponse(
  { actions, outcomes, start }: Problem,
  policy: readonly (readonly (readonly number[])[])[],
  victims: readonly number[],
  steps: number,
): BestResponse {
  const counts = victims.map((victim) => actions[victim]);
  const choices = Array.from({ length: jointCount(counts) }, (_, choice) => jointActionAt(counts, choice));
  const joints = Array.from({ length: jointCount(actions) }, (_, joint) => jointActionAt(actions, joint));
  // The problem as the victims face it, with the others' actions averaged out.
  const faced = outcomes.map((ofState, state) =>
    ofState.length === 0
      ? []
      : choices.map((choice) => {
          const average = { reward: 0, next: new Float64Array(outcomes.length) };
          joints.forEach((joint, at) => {
            if (victims.some((victim, nth) => joint[victim] !== choice[nth])) return;
            const chance = joint.reduce(
              (product, action, agent) =>
                product * (victims.includes(agent) ? 1 : policy[state][agent][action]),
              1,
            );
            average.reward += chance * ofState[at].reward;
            ofState[at].next.forEach((share, next) => (average.next[next] += chance * share));
          });
          return average;
        }),
  );
  let values = outcomes.map(() => 0);
  const table: number[][][] = [];
  for (let step = steps - 1; step >= 0; step--) {
    const later = values;
    const best = faced.map((options) => {
      const returns = options.map(({ reward, next }) =>
        next.reduce((sum, chance, to) => sum + chance * later[to], reward),
      );
      const choice = returns.reduce((lowest, value, at) => (value < returns[lowest] ? at : lowest), 0);
      return { choice, value: returns[choice] ?? 0 };
    });
    values = best.map(({ value }) => value);
    table[step] = best.map(({ choice }) => choices[choice]);
  }
  return { return: start.reduce((sum, chance, state) => sum + chance * values[state], 0), table };
}
