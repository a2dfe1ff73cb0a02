import type { Layout } from '../../envs/spec.js';
import type { Threat } from './threat.js';

/** What the agents have seen and done, which is all that a decentralised team may act on. */
export interface History {
  /** [time, agent, feature], as the team saw them. */
  readonly observations: Float32Array;
  /** [time, agent, action] */
  readonly masks?: Uint8Array;
  /** [time, agent]: the env's actions that were carried out. */
  readonly actions: Int32Array;
  /** When set, only this many steps are kept, and step t is at time t % period. */
  readonly period?: number;
}

/** A whole episode at its true length. Observations, states and masks have one entry more than it has steps. */
export interface Episode extends History {
  readonly length: number;
  /** [time, feature] */
  readonly states: Float32Array;
  /** [time, agent]: which of their outputs the agents chose, before any adapter or adversary. */
  readonly choices: Int32Array;
  /** [time] */
  readonly rewards: Float64Array;
  /** False if it ran out of time, in which case its last state still has a value. */
  readonly terminated: boolean;
  readonly figures: Readonly<Record<string, number>>;
  /** What the adversaries measured. */
  readonly adversaryFigures?: Readonly<Record<string, number>>;
  /** Who was taken over. A victim's action was not the team's choice, so learners leave it out. */
  readonly threat?: Threat;
}

/** One step of one episode. */
export interface StepRef<Source extends History = History> {
  readonly episode: Source;
  readonly step: number;
}

export function returnOf(episode: Episode): number {
  return episode.rewards.reduce((sum, reward) => sum + reward, 0);
}

/** Whether an agent had more than one legal action at a step. A dead one has not. */
export function hasChoice(
  { masks }: Episode,
  { agents, actionCount }: Layout,
  step: number,
  agent: number,
): boolean {
  if (masks === undefined) return true;
  const first = (step * agents + agent) * actionCount;
  let legal = 0;
  for (let action = 0; action < actionCount && legal < 2; action++) legal += masks[first + action];
  return legal > 1;
}

export function stepsIn(episodes: readonly Episode[]): number {
  return episodes.reduce((sum, episode) => sum + episode.length, 0);
}
