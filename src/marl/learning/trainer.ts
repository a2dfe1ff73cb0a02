import type { Adversary } from '../core/adversary.js';
import type { Episode } from '../core/episode.js';
import type { Clock, Learner, Metrics } from './learner.js';
import type { Stateful } from '../core/state-dict.js';
import type { PrivilegedTeam, Team } from '../core/team.js';

/** Plays `count` new episodes of a team, against an adversary if one is given. */
export type Collector = (
  team: Team | PrivilegedTeam,
  count: number,
  adversary?: Adversary,
) => Promise<Episode[]>;

export interface Round {
  /** The episodes whose mean return and length are logged. */
  readonly episodes: readonly Episode[];
  learn(clock: Clock): Promise<Metrics>;
}

/** What a run trains: it says who plays whom in each round, and who learns from it. */
export interface Trainer {
  readonly state: Required<Stateful>;
  readonly updates: number;
  /** Whether it has stages left that must each have a round, however few the run's steps. */
  readonly unfinished?: boolean;
  /** Changes no state, so that a round that is cut short leaves nothing behind. */
  collect(play: Collector, clock: Clock): Promise<Round>;
}

/** A learner that plays by itself. */
export function soloTrainer(learner: Learner, episodesPerRound: number): Trainer {
  return {
    state: learner.state,
    get updates() {
      return learner.updates;
    },
    async collect(play, clock) {
      const episodes = await play(learner.behaviourPolicy(clock), episodesPerRound);
      return { episodes, learn: (after) => learner.learn(episodes, after) };
    },
  };
}
