import type { Layout } from '../../envs/spec.js';
import type { Numbers } from './state-dict.js';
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

/** One of an episode's arrays. */
export interface EpisodeField {
  readonly name: 'observations' | 'states' | 'masks' | 'choices' | 'actions' | 'rewards';
  readonly Type: { new (length: number): Numbers; readonly BYTES_PER_ELEMENT: number };
  /** Its entries for each step. */
  readonly width: number;
  /** 1 if it also has entries for the view after the last step. */
  readonly extra: 0 | 1;
}

/** The arrays of an episode. The recorder and the replay both work from this list. */
export function episodeFields({
  agents,
  observationSize,
  stateSize,
  actionCount,
  masked,
}: Layout): EpisodeField[] {
  const fields: EpisodeField[] = [
    { name: 'observations', Type: Float32Array, width: agents * observationSize, extra: 1 },
    { name: 'states', Type: Float32Array, width: stateSize, extra: 1 },
    { name: 'masks', Type: Uint8Array, width: agents * actionCount, extra: 1 },
    { name: 'choices', Type: Int32Array, width: agents, extra: 0 },
    { name: 'actions', Type: Int32Array, width: agents, extra: 0 },
    { name: 'rewards', Type: Float64Array, width: 1, extra: 0 },
  ];
  return fields.filter(({ name }) => masked || name !== 'masks');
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
