import type { EnvSpec } from '../../envs/env.js';
import type { Mixer, MixerFactory } from '../../mixers/mixer.js';
import type { Scaling } from '../../nn/ops/index.js';
import { createOptimiser } from '../../nn/optimiser.js';
import { Parameters } from '../../nn/parameters.js';
import { peek } from '../../nn/tensors.js';
import { tf } from '../../nn/tf.js';
import { Random } from '../../random.js';
import { AgentNetwork } from '../networks/agent-network.js';
import { choicesAt, statesAt, type Batch } from '../data/batch.js';
import type { Metrics } from '../learning/learner.js';
import { LOSSES } from '../learning/losses.js';
import { learningRateAt } from '../learning/optimisation.js';
import { isTerminal, lambdaReturns } from '../data/returns.js';
import { resolveScaling } from '../networks/scaling.js';
import type { Arrays, Stateful } from '../core/state-dict.js';
import type { TeamSettings } from '../networks/team-settings.js';
import type { SetFactory, Transitions, UncertaintySet } from '../uncertainty/set.js';
import type { ValueSettings } from './settings.js';
import { endsOf, once, reader, type End, type Utilities } from './utilities.js';

export interface TeamValueOptions {
  readonly spec: EnvSpec;
  readonly seed: number;
  readonly team: TeamSettings;
  readonly settings: ValueSettings;
  readonly mixer: MixerFactory;
  readonly uncertainty: SetFactory;
  /** m: the value of the worst state, in the env's units. */
  readonly floor: number;
}

/** What is known of the moment after each transition of a batch. */
export interface NextStepValues {
  /** The utilities that pick the next actions: the online network's under double Q, and else the target's. */
  picker(): Utilities;
  /** The target's team value of some next choices, [transition, head]. It is 0 after a terminal step. */
  valueOf(choices: Int32Array): Float32Array;
}

/** Gives V'. */
export type Bootstrap = (nextStepValues: NextStepValues) => Float32Array;

/** The agents go on greedily. */
export const greedyValue: Bootstrap = ({ picker, valueOf }) => valueOf(picker().greedyChoices());

/** What an update is to learn from a batch. */
export interface TdInputs {
  readonly batch: Batch;
  /** `greedyValue` by default. */
  readonly bootstrap?: Bootstrap;
  /** Added to the loss. */
  penalty?(): tf.Scalar;
}

type Reader = ReturnType<typeof reader>;

interface Model {
  readonly agents: AgentNetwork;
  readonly mixer: Mixer;
  readonly weights: Parameters[];
}

function createModel({ spec, seed, team, mixer }: TeamValueOptions): Model {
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

/** Q_tot and its target copy, for any mixer and any uncertainty set. */
export class TeamValue {
  readonly network: AgentNetwork;
  readonly parts: Readonly<Record<string, Stateful>>;
  private readonly settings: ValueSettings;
  private readonly online: Model;
  private readonly target: Model;
  private readonly set: UncertaintySet;
  private readonly optimiser: ReturnType<typeof createOptimiser>;
  private readonly stateScaling: Scaling | undefined;

  constructor(options: TeamValueOptions) {
    const { seed, settings } = options;
    this.settings = settings;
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
    this.parts = {
      agents: this.online.weights[0],
      mixer: this.online.weights[1],
      targetAgents: this.target.weights[0],
      targetMixer: this.target.weights[1],
      ...(this.set.dual && { dual: this.set.dual.state }),
      optimiser: this.optimiser,
    };
  }

  loadWeights(weights: Arrays<Float32Array>): void {
    this.network.parameters.load(weights);
    this.moveTarget(1);
  }

  /** Q_tot of the choices taken in each transition of a batch, [transition, head], in the env's units. */
  values(batch: Batch): number[] {
    return tf.tidy(() => {
      const now = reader(this.network)(endsOf(batch, this.network).now);
      const taken = now.at(this.choicesIn(batch), this.statesAt(batch.transitions));
      return Array.from(peek(this.online.mixer.value(taken)), (value) => value / this.settings.rewardScale);
    });
  }

  /** Call it inside `tf.tidy`, and use the result before that scope ends. */
  nextStepValues(batch: Batch): NextStepValues {
    return this.nextStepValuesFrom(
      batch,
      endsOf(batch, this.network).next,
      reader(this.network),
      reader(this.target.agents),
    );
  }

  /** The updates that the set's dual, if it has one, takes for each of the team's. Call it inside `tf.tidy`. */
  fitDual(draw: () => TdInputs, progress: number): Metrics[] {
    const { dual } = this.set;
    if (dual === undefined) return [];
    return Array.from({ length: dual.updates }, () => {
      const inputs = draw();
      const ends = endsOf(inputs.batch, this.network);
      const transitions = this.transitionsOf(inputs, ends, reader(this.network), reader(this.target.agents));
      return { dualLoss: dual.fit(transitions, progress) };
    });
  }

  /** One gradient step on the TD error of Q_tot against the set's target y. Call it inside `tf.tidy`. */
  update(inputs: TdInputs, progress: number): Metrics {
    const { settings, set } = this;
    const { mixer } = this.online;
    const lossOf = LOSSES[settings.loss];
    const ends = endsOf(inputs.batch, this.network);
    const target = reader(this.target.agents);
    // It takes no gradient, so it is run first, off the tape.
    target(ends.next);
    let meanValue = 0;
    const step = this.optimiser.minimise('TD loss', learningRateAt(settings.optimiser, progress), () => {
      const online = reader(this.network);
      // 1. V' = the target network's Q_tot of the next step's greedy actions.
      const transitions = this.transitionsOf(inputs, ends, online, target);
      // 2. Q_tot of the actions that were taken, mixed from the agents' utilities.
      const now = online(ends.now);
      const taken = now.at(transitions.choices, transitions.state);
      const value = mixer.value(taken); // [transition, head]
      meanValue = peek(value).reduce((sum, each) => sum + each, 0) / value.size / settings.rewardScale;
      // 3. The TD error against y = r + γ·W(V'), where W is the set's worst case.
      const errors = tf.sub<tf.Tensor2D>(value, tf.tensor2d(set.targets(transitions), value.shape));
      // 4. The loss on those errors, plus QTRAN's constraints and any defence's penalty.
      return [
        lossOf(set.weigh?.(errors) ?? errors),
        mixer.constraintLoss?.(taken, value, now.at(now.greedyChoices(), taken.state), lossOf),
        inputs.penalty?.(),
      ]
        .filter((loss) => loss !== undefined)
        .reduce((sum, loss) => tf.add(sum, loss));
    });
    return { ...step, meanValue };
  }

  moveTarget(rate: number): void {
    this.target.weights.forEach((weights, i) => {
      if (rate === 1) weights.copyFrom(this.online.weights[i]);
      else weights.blendFrom(this.online.weights[i], rate);
    });
  }

  private transitionsOf(
    { batch, bootstrap = greedyValue }: TdInputs,
    { now, next }: { now: End; next: End },
    online: Reader,
    target: Reader,
  ): Transitions {
    const state = this.statesAt(batch.transitions);
    const choices = this.choicesIn(batch);
    const nextValues = bootstrap(this.nextStepValuesFrom(batch, next, online, target));
    return {
      state,
      choices,
      nextValues,
      returns: (worstCase) => lambdaReturns(batch, nextValues, { ...this.settings, worstCase }),
      expected: () => peek(this.target.mixer.value(target(now).at(choices, state))).slice(),
    };
  }

  private nextStepValuesFrom(batch: Batch, next: End, online: Reader, target: Reader): NextStepValues {
    const state = this.statesAt(next.moments);
    const { valueBounds = [-Infinity, Infinity], rewardScale } = this.settings;
    const [low, high] = valueBounds.map((bound) => bound * rewardScale);
    return {
      picker: once(() => (this.settings.doubleQ ? online : target)(next)),
      valueOf: (choices) => {
        const value = this.target.mixer.value(target(next).at(choices, state));
        const heads = value.shape[1];
        const values = peek(value).map((each) => Math.min(Math.max(each, low), high));
        batch.transitions.forEach((moment, i) => {
          if (isTerminal(moment)) values.fill(0, i * heads, (i + 1) * heads);
        });
        return values;
      },
    };
  }

  private choicesIn({ transitions }: Batch): Int32Array {
    return choicesAt(transitions, this.network.adapter.layout.agents);
  }

  private statesAt(moments: End['moments']): tf.Tensor2D {
    return statesAt(moments, this.network.adapter.layout.stateSize, this.stateScaling);
  }
}
