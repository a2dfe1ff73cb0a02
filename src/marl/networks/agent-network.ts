import type { EnvSpec } from '../../envs/env.js';
import { boundDense, boundRecurrent, rising, spanning, type Interval } from '../../nn/intervals.js';
import {
  denseLayer,
  recurrentLayer,
  type DenseLayer,
  type Memory,
  type RecurrentLayer,
} from '../../nn/layers.js';
import { takeRows } from '../../nn/ops/index.js';
import { CELLS } from '../../nn/ops/recurrent.js';
import { Parameters } from '../../nn/parameters.js';
import { tf } from '../../nn/tf.js';
import type { Random } from '../../random.js';
import { Adapter } from './adapter.js';
import type { StepRef } from '../core/episode.js';
import type { Sequences } from '../data/batch.js';
import type { TeamSettings } from './team-settings.js';

export interface AgentInput {
  /** [row, input] */
  readonly rows: tf.Tensor2D;
  readonly rowsPerStep: readonly number[];
}

export interface AgentOutput {
  /** [moment × agent, output]: utilities, logits or values. */
  readonly scores: tf.Tensor2D;
  /** [moment × agent, feature]: what the last layer read. */
  readonly features: tf.Tensor2D;
}

interface AgentNetworkOptions {
  readonly spec: EnvSpec;
  readonly team: TeamSettings;
  readonly random: Random;
  /** One per choice by default. */
  readonly outputs?: number;
  /** Orthogonal initialisation, as PPO likes it. */
  readonly gains?: { readonly hidden: number; readonly output: number };
}

/** The networks of all agents. An agent's output depends on its own history alone. */
export class AgentNetwork {
  readonly parameters = new Parameters();
  readonly adapter: Adapter;
  readonly team: TeamSettings;
  readonly featureSize: number;
  /** Whether an output depends on a memory carried from the start of the sequence. */
  readonly carriesMemory: boolean;
  /** Of one agent's recurrent state. */
  readonly memorySize: number;
  readonly head: DenseLayer;
  private readonly dense: DenseLayer[];
  private readonly recurrent?: RecurrentLayer;

  constructor({ spec, team, random, outputs, gains }: AgentNetworkOptions) {
    this.team = team;
    this.adapter = new Adapter(spec, team);
    const { type, layers, activation, memory, context, shared } = team.network;
    const common = { groups: shared ? 1 : spec.agents.length, random };
    const sizes = [this.adapter.inputSize, ...layers];
    this.dense = layers.map((size, i) =>
      denseLayer(this.parameters, `dense${i}`, {
        ...common,
        inputs: sizes[i],
        outputs: size,
        activation,
        gain: gains?.hidden,
      }),
    );
    this.featureSize = sizes[layers.length];
    if (type !== 'mlp') {
      this.recurrent = recurrentLayer(this.parameters, type, {
        ...common,
        cell: type,
        inputs: this.featureSize,
        size: memory,
      });
      this.featureSize = memory;
    }
    this.memorySize = type === 'mlp' ? 0 : CELLS[type].stateParts * memory;
    this.carriesMemory = type !== 'mlp' && context === undefined;
    this.head = denseLayer(this.parameters, 'head', {
      ...common,
      inputs: this.featureSize,
      outputs: outputs ?? this.adapter.choiceCount,
      gain: gains?.output,
    });
  }

  input({ moments, counts }: Sequences): AgentInput {
    const { agents } = this.adapter.layout;
    const { context } = this.team.network;
    if (context === undefined) {
      return { rows: this.adapter.gather(moments), rowsPerStep: counts.map((count) => count * agents) };
    }
    // Each moment becomes a sequence of its own, which ends with it.
    const windows: StepRef[] = [];
    for (let age = context - 1; age >= 0; age--) {
      for (const { episode, step } of moments) windows.push({ episode, step: step - age });
    }
    return {
      rows: this.adapter.gather(windows),
      rowsPerStep: new Array<number>(context).fill(moments.length * agents),
    };
  }

  /** `memory` carries the recurrent state from one call to the next, when acting. */
  apply(input: AgentInput, memory?: Memory): AgentOutput {
    if (this.team.network.context === undefined) return this.decode(this.encode(input, memory));
    const windows = this.encode(input);
    const [rows] = input.rowsPerStep;
    const lastStep = new Int32Array(rows).map((_, row) => windows.shape[0] - rows + row);
    return this.decode(takeRows(windows, lastStep));
  }

  /** The layers up to and including the recurrent one, for every row. */
  encode({ rows, rowsPerStep }: AgentInput, memory?: Memory): tf.Tensor2D {
    const features = this.dense.reduce((x, layer) => layer(x), this.adapter.scale(rows));
    return this.recurrent?.(features, rowsPerStep, memory) ?? features;
  }

  decode(encoded: tf.Tensor2D): AgentOutput {
    const features = this.rectify(encoded);
    return { scores: this.head(features), features };
  }

  /** Bounds on what the last layer reads after one step from a known memory, given bounds on the input rows. */
  boundFeatures({ low, high }: Interval, memory: Memory['state']): Interval {
    // A negative scale swaps the ends.
    const scaled = spanning([low, high].map((rows) => this.adapter.scale(rows)));
    const { activation } = this.team.network;
    const features = this.dense.reduce((x, { affine }) => boundDense(x, affine, activation), scaled);
    if (this.recurrent === undefined) return features;
    return rising(boundRecurrent(features, this.recurrent.weights, memory), (x) => this.rectify(x));
  }

  private rectify(encoded: tf.Tensor2D): tf.Tensor2D {
    return this.recurrent && this.team.network.rectifyMemory ? tf.relu(encoded) : encoded;
  }
}
