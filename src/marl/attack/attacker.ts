import type { EnvSpec } from '../../envs/env.js';
import { layoutOf } from '../../envs/spec.js';
import { takeRows } from '../../nn/ops/index.js';
import { createOptimiser } from '../../nn/optimiser.js';
import { tf } from '../../nn/tf.js';
import type { Random } from '../../random.js';
import type { Adversary } from '../core/adversary.js';
import { AgentNetwork } from '../networks/agent-network.js';
import { packSpans, wholeEpisode, type Batch } from '../data/batch.js';
import { softmax } from '../core/action-selectors.js';
import { copy } from '../core/copy.js';
import { hasChoice, type Episode } from '../core/episode.js';
import { learnedTeam } from '../teams/learned-team.js';
import type { Metrics } from '../learning/learner.js';
import { learningRateAt } from '../learning/optimisation.js';
import { Critic } from '../ppo/critic.js';
import { likelihood, prepareActorStep } from '../ppo/objective.js';
import { centralValue } from '../ppo/value-networks.js';
import { joinState, type Stateful } from '../core/state-dict.js';
import { teamSchema } from '../networks/team-settings.js';
import { augmentScaling, augmentSpec } from '../networks/augment.js';
import type { AttackerSettings } from './settings.js';
import type { FeatureStatistics } from './feature-statistics.js';
import { takeover, type TakeoverOptions } from '../adversaries/takeover.js';

/** Cloning's steps, minibatch, first learning rate and entropy bonus, which leaves a clone able to explore. */
const CLONING = { steps: 1500, size: 256, rate: 0.01, entropy: 0.1 };

export interface AttackContext {
  readonly spec: EnvSpec;
  readonly statistics: FeatureStatistics;
  readonly settings: AttackerSettings;
}

/** Episodes against one team, whose return the attacker is to move. */
export interface AttackBatch {
  readonly batch: Batch;
  /** [transition]: the team's advantages. */
  readonly advantages: Float32Array;
  /** How much the attacker wants an episode's return to fall. Below 0 it wants it to rise. 1 by default. */
  pressure?(episode: Episode): number;
}

/** A critic of the team's return, which sees the state and the true threat among `types`. */
export function attackCritic(
  { spec, statistics, settings }: AttackContext,
  types: number,
  random: Random,
): Critic {
  const extra = spec.agents.length + types;
  const own = {
    ...settings,
    state: augmentScaling(statistics.states, 'state', layoutOf(spec).stateSize, extra),
  };
  const wide = augmentSpec(spec, { observation: 0, state: extra });
  return new Critic(centralValue({ spec: wide, team: teamSchema.parse({}), settings: own, random }), own);
}

/** A policy for victims, trained by PPO. It sees a victim's observation and number, and plays the env's own actions. */
export class Attacker {
  readonly network: AgentNetwork;
  readonly state: Required<Stateful>;
  private readonly settings: AttackerSettings;
  private readonly optimiser: ReturnType<typeof createOptimiser>;

  constructor({ spec, statistics, settings }: AttackContext, random: Random) {
    const team = teamSchema.parse({
      network: { layers: settings.layers, activation: 'tanh' },
      inputs: statistics.observations,
      sample: true,
    });
    this.settings = settings;
    this.network = new AgentNetwork({ spec, team, random, gains: { hidden: Math.SQRT2, output: 0.01 } });
    this.optimiser = createOptimiser([this.network.parameters], settings.optimiser);
    this.state = joinState({ network: this.network.parameters, optimiser: this.optimiser });
  }

  /** The attacker as a training adversary. */
  adversary(
    options: Pick<TakeoverOptions, 'type' | 'activity'> & { victims?: readonly number[] } = {},
  ): Adversary {
    return takeover(learnedTeam(this.network, softmax), {
      ...options,
      victims: options.victims ?? this.settings.victims,
      order: 'drawn',
    });
  }

  /**
   * Raises the sum, over the batches, of PPO's objective on the negated advantages. The batches keep one common
   * scale, since their pressures would mean nothing if each were standardised alone.
   */
  learn(attackBatches: readonly AttackBatch[], progress: number, clip = this.settings.clip): Metrics {
    const { network, settings } = this;
    return tf.tidy(() => {
      const { rows, gains, shares, choices, legal } = this.victimSteps(attackBatches);
      if (rows.length === 0) return {};
      const moments = attackBatches.flatMap(({ batch }) => batch.transitions);
      const input = { rows: takeRows(network.adapter.gather(moments), rows), rowsPerStep: [rows.length] };
      const step = prepareActorStep({
        name: 'attacker loss',
        optimiser: this.optimiser,
        logits: () => network.apply(input).scores,
        behaviour: { choices, legal, weights: tf.tensor1d(shares) },
        advantages: tf.tensor1d(gains),
        clip,
      });
      const learningRate = learningRateAt(settings.optimiser, progress);
      const metrics: Metrics = {};
      for (let epoch = 0; epoch < settings.epochs; epoch++)
        metrics.attackerEntropy = step({
          learningRate,
          entropyBonus: settings.entropy * (1 - progress),
        }).entropy;
      return metrics;
    });
  }

  /** Behaviour cloning: takes gradient steps towards playing as the victims did in these episodes. */
  imitate(episodes: readonly Episode[], random: Random): void {
    const batch = packSpans(episodes.map(wholeEpisode));
    const { network } = this;
    const { actionCount } = network.adapter.layout;
    tf.tidy(() => {
      const all = this.victimSteps([{ batch, advantages: new Float32Array(batch.transitions.length) }]);
      if (all.rows.length === 0) return;
      const { steps, size, rate, entropy: bonus } = CLONING;
      const inputs = network.adapter.gather(batch.transitions);
      const weights = tf.tensor1d(new Float32Array(size).fill(1 / size));
      for (let step = 0; step < steps; step++) {
        const picks = Int32Array.from({ length: size }, () => random.integer(all.rows.length));
        const choices = picks.map((pick) => all.choices[pick]);
        const legal = all.legal && new Uint8Array(size * actionCount);
        if (all.legal && legal)
          picks.forEach((pick, i) =>
            copy(all.legal as Uint8Array, pick * actionCount, legal, i * actionCount, actionCount),
          );
        this.optimiser.minimise('cloning loss', rate * (1 - step / steps), () => {
          const rows = takeRows(
            inputs,
            picks.map((pick) => all.rows[pick]),
          );
          const { scores } = network.apply({ rows, rowsPerStep: [size] });
          const { logChosen, entropy } = likelihood(scores, { choices, legal, weights });
          return tf.neg(tf.add<tf.Scalar>(tf.sum(tf.mul(logChosen, weights)), tf.mul(entropy, bonus)));
        });
      }
    });
  }

  /** The steps at which the attacker chose for a victim, as rows of [transition × agent] over all the batches. */
  private victimSteps(attackBatches: readonly AttackBatch[]): {
    rows: Int32Array;
    gains: Float32Array;
    shares: Float32Array;
    choices: Int32Array;
    legal?: Uint8Array;
  } {
    const { layout } = this.network.adapter;
    const { agents, actionCount } = layout;
    const steps: { row: number; episode: Episode; entry: number; gain: number; share: number }[] = [];
    let firstRow = 0;
    let squares = 0;
    for (const { batch, advantages, pressure } of attackBatches) {
      const centre = advantages.reduce((sum, value) => sum + value, 0) / advantages.length;
      // Each batch estimates the gradient of a return, which is a mean over episodes.
      const share = 1 / batch.frames.counts[0];
      batch.transitions.forEach(({ episode, step }, i) => {
        if (episode.threat?.active?.(step) === false) return;
        for (const victim of episode.threat?.victims ?? []) {
          if (!hasChoice(episode, layout, step, victim)) continue;
          const gain = (centre - advantages[i]) * (pressure?.(episode) ?? 1);
          steps.push({
            row: firstRow + i * agents + victim,
            episode,
            entry: step * agents + victim,
            gain,
            share,
          });
          squares += (centre - advantages[i]) ** 2;
        }
      });
      firstRow += batch.transitions.length * agents;
    }
    const deviation = Math.sqrt(squares / steps.length) + 1e-8;
    const total = steps.reduce((sum, { share }) => sum + share, 0);
    const legal = layout.masked ? new Uint8Array(steps.length * actionCount) : undefined;
    steps.forEach(({ episode, entry }, i) => {
      if (legal && episode.masks)
        copy(episode.masks, entry * actionCount, legal, i * actionCount, actionCount);
    });
    return {
      rows: Int32Array.from(steps.map(({ row }) => row)),
      gains: Float32Array.from(steps.map(({ gain }) => gain / deviation)),
      shares: Float32Array.from(steps.map(({ share }) => share / total)),
      choices: Int32Array.from(steps.map(({ episode, entry }) => episode.actions[entry])),
      legal,
    };
  }
}
