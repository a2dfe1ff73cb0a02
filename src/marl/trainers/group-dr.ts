import { z } from 'zod';
import type { EnvSpec, Params } from '../../envs/env.js';
import { compute } from '../../nn/compute.js';
import { tf } from '../../nn/tf.js';
import { Random } from '../../random.js';
import type { Adversary } from '../core/adversary.js';
import type { Trainer, Collector, Round } from '../learning/trainer.js';
import type { Episode } from '../core/episode.js';
import { meanMetrics, type Clock, type Learner, type Metrics } from '../learning/learner.js';
import { ValueNormaliser } from '../ppo/value-normaliser.js';
import type { ScalingSettings } from '../networks/scaling.js';
import { joinState, numberState, type Stateful } from '../core/state-dict.js';
import { momentsOf, StepNetwork } from '../networks/step-network.js';
import { widthSchema } from '../networks/team-settings.js';
import { Replay } from '../data/replay.js';

const BATCH_SIZE = 256;
const LEARNING_RATE = 0.003;
/** Of each group's latest steps, which its model learns from. */
const KEPT_STEPS = 20_000;

export const groupDrSchema = z.strictObject({
  groups: z
    .array(z.string())
    .min(1)
    .max(64)
    .describe('The training worlds: conditions that set parameters, or a mesh of them.'),
  collectShare: z
    .number()
    .gt(0)
    .lt(1)
    .default(0.25)
    .describe('Of the steps, for the team whose play the reward models learn from.'),
  revision: z
    .union([z.literal(1), z.literal(2)])
    .default(2)
    .describe('1 is a much weaker form, which is kept so that runs that began with it can be resumed.'),
  width: widthSchema.default(64).describe('Of each reward model.'),
  updates: z
    .number()
    .int()
    .min(1)
    .max(10_000)
    .default(40)
    .describe('Of each reward model, in each round of that play.'),
});

export type GroupDrSettings = z.output<typeof groupDrSchema>;

interface GroupDrOptions {
  readonly spec: EnvSpec;
  readonly seed: number;
  readonly steps: number;
  readonly episodesPerRound: number;
  readonly settings: GroupDrSettings;
  readonly groups: readonly Params[];
  /** How the reward models standardise states. */
  readonly states: ScalingSettings;
  /** Whether the env's actions are ordered, as a heater's are. */
  readonly levels: boolean;
  readonly collector: Learner;
  readonly learner: Learner;
}

/**
 * GroupDR: a first team plays in all groups, and one reward model is fitted to each. The real team then trains in all
 * groups, with each reward replaced by the lowest that any model predicts.
 */
export class GroupDr implements Trainer {
  readonly state: Required<Stateful>;
  private readonly models: StepNetwork[];
  private readonly replays: Replay[];
  private readonly normaliser = new ValueNormaliser();
  /** `start` is the step at which the real team began, and 0 before that. */
  private readonly place = { start: 0, rounds: 0, teamRounds: 0 };

  constructor(private readonly options: GroupDrOptions) {
    const { spec, seed, settings, groups, states, levels, collector, learner } = options;
    this.models = groups.map(
      (_, group) =>
        new StepNetwork(spec, states, settings.width, new Random(seed, 'reward model', group), levels),
    );
    this.replays = groups.map(() => new Replay(spec, { steps: KEPT_STEPS, warmup: 0, window: 1, burnIn: 0 }));
    this.state = joinState({
      learner: learner.state,
      collector: collector.state,
      ...Object.fromEntries(this.models.map((model, group) => [`model${group}`, model.state])),
      ...Object.fromEntries(this.replays.map((replay, group) => [`replay${group}`, replay])),
      normaliser: this.normaliser.state,
      place: numberState(this.place),
    });
  }

  /** The models fit asinh of the reward. Otherwise a few huge costs would drown the small ones that a good team meets. */
  private readonly squash = (reward: number): number =>
    this.options.settings.revision > 1 ? Math.asinh(reward) : reward;
  private readonly unsquash = (value: number): number =>
    this.options.settings.revision > 1 ? Math.sinh(value) : value;

  get updates(): number {
    return this.options.learner.updates;
  }

  get unfinished(): boolean {
    return this.place.teamRounds === 0;
  }

  async collect(play: Collector, { envSteps }: Clock): Promise<Round> {
    const { steps, settings, collector, learner, episodesPerRound, groups } = this.options;
    const { place } = this;
    const collecting = place.start === 0;
    const length = Math.max(collecting ? settings.collectShare * steps : steps - place.start, 1);
    // Each team's schedules start with it.
    const progress = Math.min((envSteps - place.start) / length, 0.999);
    let first = Infinity;
    const inTurn: Adversary = {
      start(_, episodes) {
        first = Math.min(first, ...episodes.map(({ index }) => index));
        return { params: episodes.map(({ index }) => groups[index % groups.length]) };
      },
    };
    const behaviourPolicy = (collecting ? collector : learner).behaviourPolicy({
      envSteps: envSteps - place.start,
      progress,
    });
    const episodes = await play(behaviourPolicy, episodesPerRound, inTurn);
    return {
      episodes,
      learn: async (after) => {
        const clock = { envSteps: after.envSteps - place.start, progress };
        if (!collecting) {
          place.teamRounds++;
          return {
            stage: 1,
            ...(await learner.learn(
              episodes.map((episode) => this.pessimistic(episode)),
              clock,
            )),
          };
        }
        episodes.forEach((episode, i) => this.replays[(first + i) % groups.length].add([episode]));
        this.normaliser.observe(episodes.map(({ rewards }) => Float32Array.from(rewards, this.squash)));
        const metrics = {
          stage: 0,
          ...this.fitModels(progress),
          ...(await collector.learn(episodes, clock)),
        };
        if (after.envSteps >= length && this.replays.every((replay) => replay.steps > 0))
          place.start = after.envSteps;
        return metrics;
      },
    };
  }

  private fitModels(progress: number): Metrics {
    const random = new Random(this.options.seed, 'reward models', this.place.rounds++);
    const { mean, deviation } = this.normaliser;
    const losses = this.models.flatMap((model, group) =>
      Array.from({ length: this.replays[group].steps > 0 ? this.options.settings.updates : 0 }, () => {
        const moments = this.replays[group]
          .sample(BATCH_SIZE, random)
          .map(({ episode, start }) => ({ episode, step: start }));
        const rewards = moments.map(
          ({ episode, step }) => (this.squash(episode.rewards[step]) - mean) / deviation,
        );
        const loss = (): tf.Scalar => tf.mean(tf.square(tf.sub(model.read(moments), rewards)));
        return {
          rewardModelLoss: model.optimiser.minimise('reward model loss', LEARNING_RATE * (1 - progress), loss)
            .loss,
        };
      }),
    );
    return meanMetrics(losses);
  }

  private pessimistic(episode: Episode): Episode {
    const { mean, deviation } = this.normaliser;
    const moments = momentsOf(episode);
    const lowest = compute(() =>
      this.models.map((model) => model.read(moments)).reduce((a, b) => tf.minimum(a, b)),
    );
    return {
      ...episode,
      rewards: Float64Array.from(lowest, (value) => this.unsquash(mean + deviation * value)),
    };
  }
}
