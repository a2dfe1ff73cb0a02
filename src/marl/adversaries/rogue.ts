import type { EnvSpec } from '../../envs/env.js';
import { randomAction } from '../../envs/script.js';
import { layoutOf } from '../../envs/spec.js';
import { InputError } from '../../errors.js';
import type { Adversary } from '../core/adversary.js';
import { checkVictims } from '../core/threat.js';
import type { Random } from '../../random.js';

/** What the victim could do at one step. */
export interface Turn {
  /** The action that the team gave it. */
  readonly intended: number;
  randomAction(): number;
  worstAction(): number;
}

/** Starts an episode of a fault. An action that is not legal is replaced by the first that is. */
export type Fault = (random: Random) => (turn: Turn) => number;

/** Plays uniformly among its legal actions. */
export const randomFault: Fault = () => (turn) => turn.randomAction();

/** Repeats its first action for good. */
export const stuckFault: Fault = () => {
  let held: number | undefined;
  return ({ intended }) => (held ??= intended);
};

/** Plays the action that it rates lowest. */
export const worstFault: Fault = () => (turn) => turn.worstAction();

/** Does what it meant to do `steps` ago, and holds its first action until then. */
export function delayedFault(steps: number): Fault {
  return () => {
    const intentions: number[] = [];
    return ({ intended }) => intentions[Math.max(intentions.push(intended) - 1 - steps, 0)];
  };
}

/** Plays at random at a share of the steps. */
export function intermittentFault(probability: number): Fault {
  return (random) => (turn) => (random.uniform() < probability ? turn.randomAction() : turn.intended);
}

/** Plays one action throughout. */
export function constantFault(action: number): Fault {
  return () => () => action;
}

/**
 * Agents have the fault for a whole episode. Unless `victim` names one or more, the agents take turns by episode.
 * `faultOf` is the fault, or a fault for each of the victims.
 */
export function rogueTeammate(
  faultOf: Fault | readonly Fault[],
  victim?: number | readonly number[],
): Adversary {
  const named = typeof victim === 'number' ? [victim] : victim;
  const check = ({ agents }: EnvSpec): void => void checkVictims(agents.length, named ?? []);
  return {
    check,
    takesOver: () => true,
    start(spec, episodes) {
      check(spec);
      const { agents, actionCount } = layoutOf(spec);
      const threats = episodes.map(({ index }) => ({ victims: named ?? [index % agents] }));
      const faults = episodes.map(({ random }, episode) =>
        threats[episode].victims.map((_, i) =>
          (typeof faultOf === 'function' ? faultOf : faultOf[i])(random),
        ),
      );
      return {
        threats,
        override(actions, { running, masks }, decision) {
          for (const episode of running) {
            const { random } = episodes[episode];
            threats[episode].victims.forEach((agent, i) => {
              const row = episode * agents + agent;
              const mask = masks?.subarray(row * actionCount, (row + 1) * actionCount);
              const action = faults[episode][i]({
                intended: actions[row],
                randomAction: () => randomAction(random, actionCount, mask),
                worstAction() {
                  if (decision.worstAction) return decision.worstAction(episode, agent);
                  throw new InputError('A scripted team does not rate its actions, so it has no worst one.');
                },
              });
              actions[row] = mask?.[action] === 0 ? mask.indexOf(1) : action;
            });
          }
        },
      };
    },
  };
}
