import type { EnvSpec } from '../../envs/env.js';
import { longTidy } from '../../nn/long-tidy.js';
import { takeRows } from '../../nn/ops/index.js';
import { createOptimiser } from '../../nn/optimiser.js';
import { tf } from '../../nn/tf.js';
import { Random } from '../../random.js';
import { AgentNetwork } from '../networks/agent-network.js';
import { agentRows, choicesAt, decisionWeights, packSpans, wholeEpisode, type Batch } from '../data/batch.js';
import { softmax } from '../core/action-selectors.js';
import type { Penalty } from '../learning/learner.js';
import type { Episode } from '../core/episode.js';
import { learnedTeam } from '../teams/learned-team.js';
import { meanMetrics, type Clock, type Learner, type Metrics } from '../learning/learner.js';
import { learningRateAt } from '../learning/optimisation.js';
import { joinState, numberState, type Arrays, type Stateful } from '../core/state-dict.js';
import type { TeamSettings } from '../networks/team-settings.js';
import type { Team } from '../core/team.js';
import { Critic } from './critic.js';
import { prepareActorStep, type Behaviour } from './objective.js';
import type { PolicySettings } from './settings.js';
import type { ValueNetworkFactory } from './value-networks.js';

interface PolicyLearnerOptions {
  readonly spec: EnvSpec;
  readonly seed: number;
  readonly team: TeamSettings;
  readonly settings: PolicySettings;
  readonly critic: ValueNetworkFactory;
  /** Against attacks on observations. */
  defence?(network: AgentNetwork): Penalty;
}

/** [row]: the advantages of a team, or of its agents, for each agent, with weighted mean 0 and deviation 1. */
function standardise(advantages: Float32Array, weights: Float32Array): Float32Array {
  const copies = weights.length / advantages.length;
  const values = weights.map((_, row) => advantages[Math.floor(row / copies)]);
  const mean = values.reduce((sum, value, row) => sum + weights[row] * value, 0);
  const deviation = Math.sqrt(
    values.reduce((sum, value, row) => sum + weights[row] * (value - mean) ** 2, 0),
  );
  return values.map((value) => (value - mean) / (deviation + 1e-8));
}

/** PPO for a team: MAPPO (Yu et al., 2022) or IPPO (de Witt et al., 2020), according to the critic. */
export class PolicyLearner implements Learner {
  readonly network: AgentNetwork;
  readonly state: Required<Stateful>;
  readonly valueState: Stateful;
  private readonly seed: number;
  private readonly settings: PolicySettings;
  private readonly critic: Critic;
  private readonly optimiser: ReturnType<typeof createOptimiser>;
  private readonly penalty?: Penalty;
  private readonly counts = { updates: 0 };

  constructor({ spec, seed, team, settings, critic, defence }: PolicyLearnerOptions) {
    this.seed = seed;
    this.settings = settings;
    // A small last layer makes the first policy nearly uniform.
    const gains = { hidden: Math.SQRT2, output: 0.01 };
    this.network = new AgentNetwork({ spec, team, random: new Random(seed, 'agents'), gains });
    this.critic = new Critic(critic({ spec, team, settings, random: new Random(seed, 'critic') }), settings);
    this.optimiser = createOptimiser([this.network.parameters], settings.optimiser);
    this.penalty = defence?.(this.network);
    this.valueState = joinState({ critic: this.critic.state });
    this.state = joinState({
      agents: this.network.parameters,
      optimiser: this.optimiser,
      critic: this.critic.state,
      counts: numberState(this.counts),
    });
  }

  get updates(): number {
    return this.counts.updates;
  }

  loadWeights(weights: Arrays<Float32Array>): void {
    this.network.parameters.load(weights);
  }

  behaviourPolicy(): Team {
    return learnedTeam(this.network, softmax);
  }

  learn(episodes: readonly Episode[], { progress }: Clock): Promise<Metrics> {
    return longTidy(this.update(episodes, progress));
  }

  private *update(episodes: readonly Episode[], progress: number): Iterator<void, Metrics> {
    // 1. Deal the round's episodes into minibatches.
    const spans = new Random(this.seed, 'minibatches', this.counts.updates).shuffle(
      episodes.map(wholeEpisode),
    );
    const parts = Math.min(this.settings.minibatches, spans.length);
    const batches = Array.from({ length: parts }, (_, part) =>
      packSpans(spans.filter((_, i) => i % parts === part)),
    );
    // 2. Fix the advantages, the critic's targets and π_old, before any weight moves.
    const assessments = this.critic.assess(batches);
    const actorSteps = batches.map((batch, part) =>
      this.prepareActor(batch, assessments[part].advantages, part > 0),
    );
    // 3. For some epochs, take a step of the actor and one of the critic on each minibatch.
    const metrics: Metrics[] = assessments.map(({ explainedVariance }) => ({ explainedVariance }));
    for (let epoch = 0; epoch < this.settings.epochs; epoch++) {
      for (let part = 0; part < parts; part++, this.counts.updates++) {
        metrics.push({ ...actorSteps[part](progress), criticLoss: assessments[part].fit(progress) });
        yield;
      }
    }
    return meanMetrics(metrics);
  }

  /** Gives the actor's gradient step on a batch. A victim's steps, and steps with no choice, get no weight. */
  private prepareActor(batch: Batch, advantages: Float32Array, late: boolean): (progress: number) => Metrics {
    const { network, settings } = this;
    const { agents } = network.adapter.layout;
    const input = network.input(batch.frames);
    const rows = agentRows(batch.now, agents);
    const legal = network.adapter.legalChoices(batch.transitions);
    const weights = decisionWeights(batch.transitions, network.adapter.layout);
    const behaviour: Behaviour = {
      choices: choicesAt(batch.transitions, agents),
      legal,
      weights: tf.tensor1d(weights),
    };
    const step = prepareActorStep({
      name: 'policy loss',
      optimiser: this.optimiser,
      logits: () => takeRows(network.apply(input).scores, rows),
      behaviour,
      advantages: tf.tensor1d(standardise(advantages, weights)),
      clip: settings.clip,
      late,
    });
    return (progress) =>
      step({
        learningRate: learningRateAt(settings.optimiser, progress),
        entropyBonus: settings.entropy * (1 - settings.entropyDecay * progress),
        penalty: this.penalty?.(batch, progress, new Random(this.seed, 'defence', this.counts.updates)),
      });
  }
}
