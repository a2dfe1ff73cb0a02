import type { EnvSpec } from '../../envs/env.js';
import { layoutOf } from '../../envs/spec.js';
import type { AttackSurface } from '../adversaries/surface.js';
import type { Adversary } from '../core/adversary.js';
import { copy } from '../core/copy.js';
import type { Trainer, Collector, Round } from '../learning/trainer.js';
import type { Episode } from '../core/episode.js';
import type { Clock, Metrics } from '../learning/learner.js';
import { PolicyLearner } from '../ppo/learner.js';
import { centralValue } from '../ppo/value-networks.js';
import type { ScalingSettings } from '../networks/scaling.js';
import { joinState, type Numbers, type Stateful } from '../core/state-dict.js';
import { teamSchema } from '../networks/team-settings.js';
import type { PrivilegedTeam, JointObservation, Team } from '../core/team.js';
import { augmentScaling } from '../networks/augment.js';
import type { AttackContext } from './attacker.js';

/** What a director is paid. */
export interface AttackReward {
  readonly state?: Stateful;
  /** Is called before each round, to play whatever else it needs. It must change no state. */
  prepare?(): Promise<void>;
  /** Per episode, the reward of each step. It may learn from them. */
  pay(episodes: readonly Episode[], progress: number): { rewards: Float64Array[]; metrics?: Metrics };
}

export const lowerReturn: AttackReward = {
  pay: (episodes) => ({ rewards: episodes.map(({ rewards }) => rewards.map((reward) => -reward)) }),
};

interface DirectorOptions extends AttackContext {
  readonly seed: number;
  readonly surface: AttackSurface;
  readonly purpose: AttackReward;
}

/** What the director saw and chose at one step, in a group of episodes. */
interface Turn extends Pick<JointObservation, 'observations' | 'masks'> {
  readonly choices: Int32Array;
}

/** One episode's place in a group's turns. */
interface Trace {
  readonly turns: readonly Turn[];
  readonly slot: number;
  readonly slots: number;
}

function directorSpec({ name, version, stepLimit }: EnvSpec, { agents }: AttackSurface): EnvSpec {
  return { name, version, stepLimit, agents, masked: true };
}

function repeated({ offsets, scales, squashed }: ScalingSettings, times: number): ScalingSettings {
  const tile = (values: number | number[]): number[] => Array.from({ length: times }, () => values).flat();
  const width = [offsets].flat().length;
  return {
    offsets: tile(offsets),
    scales: tile(scales),
    squashed: tile(squashed).map((feature, i) => feature + width * Math.floor(i / squashed.length)),
  };
}

/** An episode as the director lived it. Where it was not asked at the last moment, the one before stands in. */
function directorsEpisode(
  { length, terminated }: Episode,
  { turns, slot, slots }: Trace,
  rewards: Float64Array,
): Episode {
  const column = <T extends Numbers>(
    of: (turn: Turn) => T,
    Type: new (size: number) => T,
    steps: number,
  ): T => {
    const width = of(turns[0]).length / slots;
    const values = new Type(steps * width);
    for (let step = 0; step < steps; step++)
      copy(of(turns[Math.min(step, turns.length - 1)]), slot * width, values, step * width, width);
    return values;
  };
  const observations = column((turn) => turn.observations, Float32Array, length + 1);
  const choices = column((turn) => turn.choices, Int32Array, length);
  const masks = column((turn) => turn.masks as Uint8Array, Uint8Array, length + 1);
  return {
    length,
    terminated,
    rewards,
    observations,
    states: observations,
    masks,
    choices,
    actions: choices,
    figures: {},
  };
}

/** A director that learns by MAPPO. */
export class Director {
  readonly spec: EnvSpec;
  readonly learner: PolicyLearner;
  readonly state: Required<Stateful>;

  constructor(private readonly options: DirectorOptions) {
    const { seed, statistics, settings, surface, purpose } = options;
    this.spec = directorSpec(options.spec, surface);
    const { agents, observationSize } = layoutOf(this.spec);
    const observed = surface.observations * layoutOf(options.spec).observationSize;
    const inputs = augmentScaling(
      repeated(statistics.observations, surface.observations),
      'inputs',
      observed,
      observationSize - observed,
    );
    this.learner = new PolicyLearner({
      spec: this.spec,
      seed,
      team: teamSchema.parse({
        network: { layers: settings.layers, activation: 'tanh' },
        inputs,
        sample: true,
      }),
      settings: { ...settings, entropyDecay: 1, minibatches: 1, state: repeated(inputs, agents) },
      critic: centralValue,
    });
    this.state = joinState({ learner: this.learner.state, ...(purpose.state && { purpose: purpose.state }) });
  }

  /** Its training against a frozen team. */
  against(team: Team | PrivilegedTeam, episodesPerRound: number): Trainer {
    const { state, learner } = this;
    return {
      state,
      get updates() {
        return learner.updates;
      },
      collect: (play) => this.meet(play, team, episodesPerRound),
    };
  }

  /** Plays some episodes against a team, from which it can then learn. */
  async meet(play: Collector, team: Team | PrivilegedTeam, count: number): Promise<Round> {
    const { purpose } = this.options;
    await purpose.prepare?.();
    /** By episode index. An episode that is played again replaces its trace. */
    const traces = new Map<number, Trace>();
    const episodes = await play(team, count, this.tracedAdversary(traces));
    const first = Math.min(...traces.keys());
    return {
      episodes,
      learn: async (clock: Clock) => {
        const { rewards, metrics } = purpose.pay(episodes, clock.progress);
        const own = episodes.map((episode, i) =>
          directorsEpisode(episode, traces.get(first + i) as Trace, rewards[i]),
        );
        return { ...metrics, ...(await this.learner.learn(own, clock)) };
      },
    };
  }

  private tracedAdversary(traces: Map<number, Trace>): Adversary {
    return {
      start: (spec, episodes) => {
        const turns: Turn[] = [];
        episodes.forEach(({ index }, slot) => traces.set(index, { turns, slot, slots: episodes.length }));
        const traced: Team = {
          privileged: false,
          start: (streams) => {
            const decide = this.learner.behaviourPolicy().start(streams);
            return (seen) => {
              const decision = decide(seen);
              turns.push({ ...seen, choices: decision.choices });
              return decision;
            };
          },
        };
        return this.options.surface.adversary(traced, true).start(spec, episodes);
      },
    };
  }
}
