import { setImmediate } from 'node:timers/promises';
import { tf } from '../../nn/tf.js';
import { Random } from '../../random.js';
import type { AgentNetwork } from '../networks/agent-network.js';
import { packSpans, type Batch } from '../data/batch.js';
import { epsilonGreedy } from '../core/action-selectors.js';
import type { Defence, DefenceFactory } from './defence.js';
import { stepsIn, type Episode } from '../core/episode.js';
import { learnedTeam } from '../teams/learned-team.js';
import { meanMetrics, type Clock, type Learner, type Metrics } from '../learning/learner.js';
import { joinState, numberState, type Arrays, type Stateful } from '../core/state-dict.js';
import type { Team } from '../core/team.js';
import { Replay } from '../data/replay.js';
import type { ValueSettings } from './settings.js';
import { TeamValue, type TdInputs, type TeamValueOptions } from './team-value.js';

interface ValueLearnerOptions extends TeamValueOptions {
  /** Against attacks on observations. */
  readonly defence?: DefenceFactory;
}

/**
 * Q-learning of one team value, from a replay of ε-greedy play. With a mixer and an uncertainty set it is VDN (Sunehag
 * et al., 2018), QMIX (Rashid et al., 2018), QTRAN (Son et al., 2019), or the robust form of one of them (DrIGM).
 */
export class ValueLearner implements Learner {
  readonly network: AgentNetwork;
  readonly state: Required<Stateful>;
  readonly valueState: Stateful;
  private readonly seed: number;
  private readonly settings: ValueSettings;
  private readonly replay: Replay;
  private readonly value: TeamValue;
  private readonly defence: Defence;
  private readonly counts = { updates: 0, updatesOwed: 0 };

  constructor(options: ValueLearnerOptions) {
    this.seed = options.seed;
    this.settings = options.settings;
    this.replay = new Replay(options.spec, options.settings.replay);
    this.value = new TeamValue(options);
    this.network = this.value.network;
    this.defence = options.defence?.(this.network, options) ?? {};
    const { mixer, dual } = this.value.parts;
    this.valueState = joinState({ mixer, ...(dual && { dual }) });
    this.state = joinState({
      ...this.value.parts,
      ...(this.defence.state && { defence: this.defence.state }),
      replay: this.replay,
      counts: numberState(this.counts),
    });
  }

  get updates(): number {
    return this.counts.updates;
  }

  loadWeights(weights: Arrays<Float32Array>): void {
    this.value.loadWeights(weights);
    this.defence.loadWeights?.(weights);
  }

  behaviourPolicy(clock: Clock): Team {
    const team = learnedTeam(this.network, epsilonGreedy(this.epsilon(clock)));
    return this.defence.behaviourPolicy?.(team, clock.progress) ?? team;
  }

  async learn(episodes: readonly Episode[], clock: Clock): Promise<Metrics> {
    const { updates, replay, target } = this.settings;
    const { counts } = this;
    this.replay.add(episodes);
    if (clock.envSteps >= replay.warmup) {
      counts.updatesOwed += updates.count * (updates.per === 'step' ? stepsIn(episodes) : episodes.length);
    }
    const metrics: Metrics[] = [{ epsilon: this.epsilon(clock) }];
    for (; counts.updatesOwed >= 1; counts.updatesOwed--) {
      const random = new Random(this.seed, 'replay', counts.updates);
      metrics.push(
        ...this.update(() => packSpans(this.replay.sample(this.settings.batchSize, random)), clock),
      );
      if (++counts.updates % target.everyUpdates === 0) {
        for (const part of [this.value, this.defence]) part.moveTarget?.(target.rate);
      }
      // Lets signals and sockets be served during a long run of updates.
      await setImmediate();
    }
    return meanMetrics(metrics);
  }

  values(batch: Batch): number[] {
    return this.value.values(batch);
  }

  /** One update of the team's value, after those of whatever its target leans on. Each draws its own batch. */
  update(sample: () => Batch, { progress }: Clock): Metrics[] {
    const { value, defence } = this;
    const random = new Random(this.seed, 'defence', this.counts.updates);
    const draw = (): TdInputs => {
      const batch = sample();
      return { batch, bootstrap: defence.bootstrap?.(batch, progress, random) };
    };
    return tf.tidy(() => {
      const before = [...(defence.learn?.(sample, progress) ?? []), ...value.fitDual(draw, progress)];
      const inputs = draw();
      const penalty = defence.penalty?.(inputs.batch, progress, random);
      return [...before, value.update({ ...inputs, penalty }, progress)];
    });
  }

  private epsilon({ envSteps }: Clock): number {
    const { start, end, steps } = this.settings.exploration;
    return start + (end - start) * Math.min(envSteps / steps, 1);
  }
}
