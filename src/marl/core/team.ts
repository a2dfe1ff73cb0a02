import type { Random } from '../../random.js';
import type { PolicyProbe } from './probe.js';
import type { Threat } from './threat.js';

/** What the agents of many episodes can see at one step. It has no global state. */
export interface JointObservation {
  /** From 0. */
  readonly step: number;
  /** The episodes that are still running. The entries of the others mean nothing. */
  readonly running: readonly number[];
  /** [episode, agent, feature] */
  readonly observations: Float32Array;
  /** [episode, agent, action]. Absent when every action is legal. */
  readonly masks?: Uint8Array;
  /** [episode, agent]: what was carried out at the step before. Absent at step 0. */
  readonly previousActions?: Int32Array;
}

export interface Decision {
  /** [episode, agent]: actions of the env. */
  readonly actions: Int32Array;
  /** [episode, agent]: the outputs of the team's network that stand for those actions. */
  readonly choices: Int32Array;
  /** The legal action that an agent itself rates lowest. Scripted teams rate nothing. */
  worstAction?(episode: number, agent: number): number;
}

/** A team at play in some episodes. It is called once at each step. */
export interface Actor {
  (seen: JointObservation): Decision;
  /** Lets an attacker try other observations out, before the call for that step. Call it inside `tf.tidy`. */
  probe?(seen: JointObservation): PolicyProbe;
  /** Starts one copy of an episode for each stream, with all that the team remembers of it so far. */
  branch?(episode: number, streams: readonly Random[]): Actor;
}

/** Maps each agent's own history to its action. */
export interface Team {
  readonly privileged: false;
  /** Only a team that says so is given the true threats. It is then a yardstick, like a privileged one. */
  readonly informed?: boolean;
  /** Starts one episode for each random stream. */
  start(streams: readonly Random[], threats?: readonly (Threat | undefined)[]): Actor;
}

/** A scripted yardstick that reads the true states, [episode, feature]. */
export interface PrivilegedTeam {
  readonly privileged: true;
  start(streams: readonly Random[]): (seen: JointObservation, states: Float32Array) => Decision;
}
