/**
 * How much an audit may spend on one threat. A number is a count of env steps. A named budget is an amount of
 * computing, priced from the sizes of the env and the team. No clock is read, so an audit repeats on any machine.
 */
import { parseCount } from '../../counts.js';
import type { EnvSpec } from '../../envs/env.js';
import { layoutOf } from '../../envs/spec.js';
import { InputError } from '../../errors.js';

/** In seconds of one core, by the prices below. */
const NAMED = { quick: 10, standard: 140, thorough: 700 };

export type BudgetName = keyof typeof NAMED;

/** A step of play, and how many times the team's network and an attacker's are run in it. */
export interface Work {
  readonly teamPasses: number;
  readonly attackerPasses?: number;
}

export interface Budget {
  readonly amount: number;
  /** What one env step of this work takes from the amount. */
  price(work: Work): number;
}

export function parseBudget(given: string | number): BudgetName | number {
  if (Object.hasOwn(NAMED, given)) return given as BudgetName;
  const steps = typeof given === 'number' ? given : parseCount(given);
  if (steps !== undefined && Number.isSafeInteger(steps) && steps >= 0) return steps;
  throw new InputError(
    `The budget must be quick, standard, thorough or a number of env steps, not "${given}".`,
  );
}

/** `weights` is how many numbers the team's networks hold. A named budget takes no more env steps than `mostSteps`. */
export function budgetFor(
  given: BudgetName | number,
  spec: EnvSpec,
  weights: number,
  mostSteps = Infinity,
): Budget {
  if (typeof given === 'number') {
    if (given >= spec.stepLimit) return { amount: given, price: () => 1 };
    throw new InputError(
      `A budget of ${given} env steps is too small: one episode takes up to ${spec.stepLimit}.`,
    );
  }
  // In nanoseconds, fitted to the built-in envs.
  const { agents, observationSize, actionCount, masked } = layoutOf(spec);
  const features = agents * (observationSize + (masked ? actionCount : 0));
  const env = 200 + 250 * agents + 24 * features;
  const team = 400 + 3 * features + 0.03 * agents * weights;
  const attacker = 200 + 0.03 * agents * 64 * (observationSize + 64 + actionCount);
  return {
    amount: NAMED[given] * 1e9,
    price: ({ teamPasses, attackerPasses = 0 }) =>
      Math.ceil(
        Math.max(env + teamPasses * team + attackerPasses * attacker, (NAMED[given] * 1e9) / mostSteps),
      ),
  };
}
