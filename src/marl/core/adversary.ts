import type { EnvSpec, Params } from '../../envs/env.js';
import type { Random } from '../../random.js';
import type { Actor, Decision, JointObservation } from './team.js';
import type { Threat } from './threat.js';

/** What an adversary does to a group of episodes. Each hook is optional. */
export interface Interference {
  /** Per episode, the parameters that it starts with. */
  readonly params?: readonly (Params | undefined)[];
  /** Per episode, the agents that it takes over. */
  readonly threats?: readonly (Threat | undefined)[];
  /** Before the team acts: may rewrite `seen.observations`, which is a copy. */
  observe?(seen: JointObservation, team: Pick<Actor, 'probe'>): void;
  /** After the team acts: may rewrite `actions`, [episode, agent], with other legal ones. */
  override?(actions: Int32Array, seen: JointObservation, decision: Decision): void;
  /** Before the env steps: per episode, new values for dynamic parameters. */
  drift?(seen: JointObservation): readonly (Params | undefined)[];
  /** When an episode has ended: its own measures of that episode. */
  figures?(episode: number): Readonly<Record<string, number>>;
}

export interface AttackedEpisode {
  readonly index: number;
  readonly random: Random;
  /** The env's seed. It is only for telling episodes apart, since no attack may know what will be drawn. */
  readonly seed?: number;
}

/** Something that goes wrong. It must draw only from each episode's own stream, so that episodes replay. */
export interface Adversary {
  /** Throws if it cannot act in this env. Commands call it before they write anything. */
  check?(spec: EnvSpec): void;
  /** Whether it takes agents over, as opposed to changing what they observe or the world around them. */
  takesOver?(spec: EnvSpec): boolean;
  start(spec: EnvSpec, episodes: readonly AttackedEpisode[]): Interference;
}
