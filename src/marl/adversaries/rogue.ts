import type { EnvSpec } from '../../envs/env.js';
import { randomAction } from '../../envs/script.js';
import { layoutOf } from '../../envs/spec.js';
import { InputError } from '../../errors.js';
import type { Adversary } from '../core/adversary.js';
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

/** One agent has the fault for a whole episode. Unless `victim` is given, the agents take turns by episode. */
export function rogueTeammate(fault: Fault, victim?: number): Adversary {
  const check = ({ agents }: EnvSpec): void => {
    if (victim !== undefined && victim >= agents.length)
      throw new InputError(`There is no agent ${victim} to go rogue: the env has 0 to ${agents.length - 1}.`);
  };
  return {
    check,
    takesOver: () => true,
    start(spec, episodes) {
      check(spec);
      const { agents, actionCount } = layoutOf(spec);
      const faults = episodes.map(({ random }) => fault(random));
      const victims = episodes.map(({ index }) => victim ?? index % agents);
      return {
        threats: victims.map((agent) => ({ victims: [agent] })),
        override(actions, { running, masks }, decision) {
          for (const episode of running) {
            const { random } = episodes[episode];
            const agent = victims[episode];
            const row = episode * agents + agent;
            const mask = masks?.subarray(row * actionCount, (row + 1) * actionCount);
            const action = faults[episode]({
              intended: actions[row],
              randomAction: () => randomAction(random, actionCount, mask),
              worstAction() {
                if (decision.worstAction) return decision.worstAction(episode, agent);
                throw new InputError('A scripted team does not rate its actions, so it has no worst one.');
              },
            });
            actions[row] = mask?.[action] === 0 ? mask.indexOf(1) : action;
          }
        },
      };
    },
  };
}
