/** Hijacks that were worked out beforehand: a plan for each episode, or an action for each step and state. */
import { layoutOf } from '../../envs/spec.js';
import { InputError } from '../../errors.js';
import type { Adversary, AttackedEpisode } from '../core/adversary.js';
import type { JointObservation } from '../core/team.js';
import { checkVictims } from '../core/threat.js';

/** The action of the nth victim, whose row of [episode, agent] is given. Without one, the team's action stands. */
type Lookup = (seen: JointObservation, row: number, nth: number) => number | undefined;

function lookingUp(victims: readonly number[], lookupFor: (episode: AttackedEpisode) => Lookup): Adversary {
  return {
    check: (spec) => void checkVictims(spec.agents.length, victims),
    takesOver: () => true,
    start(spec, episodes) {
      const { agents, actionCount } = layoutOf(spec);
      const lookups = episodes.map(lookupFor);
      return {
        threats: episodes.map(() => ({ victims })),
        override(actions, seen) {
          for (const episode of seen.running) {
            victims.forEach((victim, nth) => {
              const row = episode * agents + victim;
              const action = lookups[episode](seen, row, nth);
              if (action === undefined || action >= spec.agents[victim].actionCount) return;
              if (seen.masks?.[row * actionCount + action] !== 0) actions[row] = action;
            });
          }
        },
      };
    },
  };
}

/**
 * Plays in each episode the actions, [step, victim], that were found for it. `plans` is keyed by the env's seed.
 * `refusal` is the error for an episode that has no plan.
 */
export function planned(
  victims: readonly number[],
  plans: ReadonlyMap<number, readonly number[]>,
  refusal: string,
): Adversary {
  return lookingUp(victims, ({ seed }) => {
    const plan = plans.get(seed ?? -1);
    if (plan === undefined) throw new InputError(refusal);
    return ({ step }, _, nth) => plan[step * victims.length + nth];
  });
}

/** Plays in each episode one of some plans, [step, victim], drawn at random. */
export function anyPlan(victims: readonly number[], plans: readonly (readonly number[])[]): Adversary {
  return lookingUp(victims, ({ random }) => {
    const plan = plans[random.integer(plans.length)];
    return ({ step }, _, nth) => plan[step * victims.length + nth];
  });
}

/** Plays `table`, [step, state, victim], in an env whose agents observe a one-hot code of the state. */
export function tabulated(
  victims: readonly number[],
  table: readonly (readonly (readonly number[])[])[],
): Adversary {
  const states = table[0].length;
  return lookingUp(victims, () => ({ step, observations }, row, nth) => {
    const state = observations.subarray(row * states, (row + 1) * states).indexOf(1);
    return table[step]?.[state]?.[nth];
  });
}
