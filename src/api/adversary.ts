/** The part of the adversaries' contract that a user's module may rely on. */
import type { EnvSpec } from '../envs/env.js';
import type * as inner from '../marl/core/adversary.js';
import type { JointObservation } from '../marl/core/team.js';

/** What an adversary does to a group of episodes. Each hook is optional. */
export interface Interference extends Pick<inner.Interference, 'params' | 'drift'> {
  /** Per episode, the agents that it takes over. Learners leave their steps out. */
  readonly threats?: readonly ({ readonly victims: readonly number[] } | undefined)[];
  /** Before the team acts: may rewrite `seen.observations`, which is a copy. */
  observe?(seen: JointObservation): void;
  /** After the team acts: may rewrite `actions`, [episode, agent], with other legal ones. */
  override?(actions: Int32Array, seen: JointObservation): void;
}

/** Something that goes wrong. It must draw only from each episode's own stream, so that episodes replay. */
export interface Adversary {
  start(spec: EnvSpec, episodes: Parameters<inner.Adversary['start']>[1]): Interference;
}
