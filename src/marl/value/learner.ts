import { setImmediate } from 'node:timers/promises';
import type { EnvSpec } from '../../envs/env.js';
import type { Mixer, MixerFactory } from '../../mixers/mixer.js';
import { createOptimiser } from '../../nn/optimiser.js';
import { Parameters } from '../../nn/parameters.js';
import { peek } from '../../nn/tensors.js';
import { tf } from '../../nn/tf.js';
import { Random } from '../../random.js';
import { AgentNetwork } from '../agent-network.js';
import { choicesAt, packSpans, statesAt, type Batch } from '../batch.js';
import { epsilonGreedy } from '../choosers.js';
import { stepsIn, type Episode } from '../episode.js';
import { learnedTeam } from '../learned-team.js';
import { meanMetrics, type Clock, type Learner, type Metrics } from '../learner.js';
import { LOSSES } from '../losses.js';
import { learningRateAt } from '../optimisation.js';
import { isTerminal, lambdaReturns } from '../returns.js';
import { resolveScaling, type Scaling } from '../scaling.js';
import { joinState, numberState, type Arrays, type Stateful } from '../snapshot.js';
import type { TeamSettings } from '../team-settings.js';
import type { Team } from '../team.js';
import type { Dual, Origins, SetFactory, UncertaintySet } from '../uncertainty/set.js';
import { Replay } from './replay.js';
import type { ValueSettings } from './settings.js';
import { endsOf, reader, type End, type Utilities } from './utilities.js';

export interface ValueLearnerOptions {
  readonly spec: EnvSpec;
  readonly seed: number;
  readonly team: TeamSettings;
  readonly settings: ValueSettings;
  readonly mixer: MixerFactory;
  readonly uncertainty: SetFactory;
  /** m: the value of the worst state, in the env's units. */
  readonly floor: number;
}

interface Model {
  readonly agents: AgentNetwork;
  readonly mixer: Mixer;
  readonly weights: Parameters[];
}

function createModel({ spec, seed, team, mixer }: ValueLearnerOptions): Model {
  const agents = new AgentNetwork({ spec, team, random: new Random(seed, 'agents') });
  const { adapter, featureSize } = agents;
  const parameters = new Parameters();
  const context = { ...adapter.layout, choiceCount: adapter.choiceCount, featureSize, parameters };
  return {
    agents,
    mixer: mixer({ ...context, random: new Random(seed, 'mixer') }),
    weights: [agents.parameters, parameters],
  };
}

/** Q-learning of one team value, for any mixer and any uncertainty set. Robustness is in the target alone. */
export class ValueLearner implements Learner {
  readonly network: AgentNetwork;
  readonly state: Required<Stateful>;
  private readonly seed: number;
  private readonly settings: ValueSettings;
  private readonly replay: Replay;
  private readonly online: Model;
  private readonly target: Model;
  private readonly set: UncertaintySet;
  private readonly optimiser: ReturnType<typeof createOptimiser>;
  private readonly stateScaling: Scaling | undefined;
  private readonly counts = { updates: 0, updatesOwed: 0 };

  constructor(options: ValueLearnerOptions) {
    const { spec, seed, settings } = options;
    this.seed = seed;
    this.settings = settings;
    this.replay = new Replay(spec, settings.replay);
    // The same seed makes the target start as a copy.
    this.online = createModel(options);
    this.target = createModel(options);
    this.network = this.online.agents;
    const { layout, choiceCount } = this.network.adapter;
    this.stateScaling = resolveScaling(settings.state, {
      key: 'algorithm.state',
      features: layout.stateSize,
    });
    this.set = options.uncertainty({
      ...layout,
      choiceCount,
      heads: this.online.mixer.heads ?? 1,
      floor: options.floor * settings.rewardScale,
      random: new Random(seed, 'uncertainty'),
    });
    this.optimiser = createOptimiser(this.online.weights, settings.optimiser);
    this.state = joinState({
      agents: this.online.weights[0],
      mixer: this.online.weights[1],
      targetAgents: this.target.weights[0],
      targetMixer: this.target.weights[1],
      ...(this.set.dual && { dual: this.set.dual.state }),
      optimiser: this.optimiser,
      replay: this.replay,
      counts: numberState(this.counts),
    });
  }

  get updates(): number {
    return this.counts.updates;
  }

  adopt(weights: Arrays<Float32Array>): void {
    this.network.parameters.load(weights);
    this.moveTarget(1);
  }

  explorer(clock: Clock): Team {
    return learnedTeam(this.network, epsilonGreedy(this.epsilon(clock)));
  }

  async learn(episodes: readonly Episode[], clock: Clock): Promise<Metrics> {
    const { updates, replay, target } = this.settings;
    const { counts, set } = this;
    this.replay.add(episodes);
    if (clock.envSteps >= replay.warmup) {
      counts.updatesOwed += updates.count * (updates.per === 'step' ? stepsIn(episodes) : episodes.length);
    }
    const metrics: Metrics[] = [{ epsilon: this.epsilon(clock) }];
    for (; counts.updatesOwed >= 1; counts.updatesOwed--) {
      const random = new Random(this.seed, 'replay', counts.updates);
      const sample = (): Batch => packSpans(this.replay.sample(this.settings.batchSize, random));
      for (let i = 0; set.dual && i < set.dual.updates; i++) {
        metrics.push({ dualLoss: this.updateDual(set.dual, sample(), clock) });
      }
      metrics.push(this.update(sample(), clock));
      if (++counts.updates % target.everyUpdates === 0) this.moveTarget(target.rate);
      // Lets signals and sockets be served during a long run of updates.
      await setImmediate();
    }
    return meanMetrics(metrics);
  }

  /** Q_tot of the choices taken in each transition of a batch, [transition, head], in the env's units. */
  values(batch: Batch): number[] {
    return tf.tidy(() => {
      const { state, choices } = this.originsOf(batch);
      const now = reader(this.network)(endsOf(batch, this.network).now);
      const values = peek(this.online.mixer.value(now.at(choices, state)));
      return Array.from(values, (value) => value / this.settings.rewardScale);
    });
  }

  /** One gradient step on the TD error of Q_tot against y = r + γ·W(V'). */
  update(batch: Batch, { progress }: Clock): Metrics {
    const { settings } = this;
    const { mixer } = this.online;
    return tf.tidy(() => {
      const ends = endsOf(batch, this.network);
      const origins = this.originsOf(batch);
      // What takes no gradient is computed first, off the tape.
      const targetNext = reader(this.target.agents)(ends.next);
      const worstCase = this.set.worstCase(origins);
      const step = this.optimiser.minimise('TD loss', learningRateAt(settings.optimiser, progress), () => {
        const online = reader(this.network);
        const nextValues = this.nextValues(batch, ends.next, targetNext, online);
        const targets = lambdaReturns(batch, nextValues, { ...settings, worstCase });

        const now = online(ends.now);
        const taken = now.at(origins.choices, origins.state);
        const value = mixer.value(taken); // [transition, head]
        const loss = LOSSES[settings.loss](tf.sub(value, tf.tensor2d(targets, value.shape)));
        if (!mixer.constraintLoss) return loss;
        return tf.add(loss, mixer.constraintLoss(taken, value, now.at(now.greedyChoices(), origins.state)));
      });
      return { ...step };
    });
  }

  private updateDual(dual: Dual, batch: Batch, { progress }: Clock): number {
    return tf.tidy(() => {
      const { next } = endsOf(batch, this.network);
      const nextValues = this.nextValues(batch, next, reader(this.target.agents)(next), reader(this.network));
      return dual.fit(this.originsOf(batch), nextValues, progress);
    });
  }

  /** V', [transition, head]: the target's team value at the agents' greedy actions, and 0 after a terminal step. */
  private nextValues(
    batch: Batch,
    next: End,
    target: Utilities,
    online: (end: End) => Utilities,
  ): Float32Array {
    const choices = (this.settings.doubleQ ? online(next) : target).greedyChoices();
    const value = this.target.mixer.value(target.at(choices, this.statesAt(next.moments)));
    const heads = value.shape[1];
    const values = peek(value).slice();
    batch.transitions.forEach((moment, i) => {
      if (isTerminal(moment)) values.fill(0, i * heads, (i + 1) * heads);
    });
    return values;
  }

  private originsOf({ transitions }: Batch): Origins {
    return {
      state: this.statesAt(transitions),
      choices: choicesAt(transitions, this.network.adapter.layout.agents),
    };
  }

  private statesAt(moments: End['moments']): tf.Tensor2D {
    return statesAt(moments, this.network.adapter.layout.stateSize, this.stateScaling);
  }

  private moveTarget(rate: number): void {
    this.target.weights.forEach((weights, i) => {
      if (rate === 1) weights.copyFrom(this.online.weights[i]);
      else weights.blendFrom(this.online.weights[i], rate);
    });
  }

  private epsilon({ envSteps }: Clock): number {
    const { start, end, steps } = this.settings.exploration;
    return start + (end - start) * Math.min(envSteps / steps, 1);
  }
}
