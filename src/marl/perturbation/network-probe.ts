/** Branches one perturbed step off the moments that a network has reached. */
import type { Memory } from '../../nn/layers.js';
import { takeRows } from '../../nn/ops/index.js';
import { filledTensor } from '../../nn/tensors.js';
import { tf } from '../../nn/tf.js';
import type { AgentNetwork } from '../networks/agent-network.js';
import { agentRows, type Batch } from '../data/batch.js';
import { copy } from '../core/copy.js';
import type { StepRef } from '../core/episode.js';
import { forceableChoices } from './certify.js';
import { createProbe, type DifferentiableProbe } from './differentiable-probe.js';

function rowsFrom(first: number, count: number): Int32Array {
  return new Int32Array(count).map((_, row) => first + row);
}

/** The memory that a network with a context has built when it comes to the last step of each window. */
function memoryOfWindows(network: AgentNetwork, moments: readonly StepRef[]): Memory['state'] {
  const memory: Memory = {};
  const { rows, rowsPerStep } = network.input({ moments, counts: [moments.length] });
  const earlier = rowsPerStep.slice(1);
  if (earlier.length > 0)
    network.encode(
      { rows: takeRows(rows, rowsFrom(0, rows.shape[0] - rowsPerStep[0])), rowsPerStep: earlier },
      memory,
    );
  return memory.state;
}

/** The memory that a recurrent network brings to some frames of a batch. */
function memoryOfFrames(network: AgentNetwork, batch: Batch, frames: Int32Array): Memory['state'] {
  const { rows, rowsPerStep } = network.input(batch.frames);
  const { memorySize } = network;
  const all = new Float32Array(rows.shape[0] * memorySize); // [frame × agent, memory]
  let first = 0;
  rowsPerStep.slice(1).forEach((count, step) => {
    const memory = { state: all.slice(first * memorySize, (first + count) * memorySize) };
    tf.tidy(
      () =>
        void network.encode({ rows: takeRows(rows, rowsFrom(first, count)), rowsPerStep: [count] }, memory),
    );
    first += rowsPerStep[step];
    all.set(memory.state, first * memorySize);
  });
  const wanted = agentRows(frames, network.adapter.layout.agents);
  const state = new Float32Array(wanted.length * memorySize);
  wanted.forEach((row, i) => copy(all, row * memorySize, state, i * memorySize, memorySize));
  return state;
}

/** `carried` is the memory from before these moments, for a network that carries one. */
export function probeAt(
  network: AgentNetwork,
  moments: readonly StepRef[],
  carried?: Memory['state'],
): DifferentiableProbe {
  const { adapter, team } = network;
  const { agents, observationSize } = adapter.layout;
  const state = team.network.context === undefined ? carried : memoryOfWindows(network, moments);
  const inputs = adapter.gather(moments); // [row, input]
  const shape = [moments.length * agents, observationSize] as const;
  const { history } = team.inputs;
  const atStart = filledTensor([shape[0], 1], (flags) =>
    moments.forEach(({ step }, i) => flags.fill(Number(step === 0), i * agents, (i + 1) * agents)),
  );
  const rest = adapter.inputSize - history * observationSize;
  const untouched = rest > 0 ? [tf.zeros<tf.Rank.R2>([shape[0], rest])] : [];
  /** From [row, feature] to [row, input]. An episode's first observation fills the whole history. */
  const place = (shift: tf.Tensor2D): tf.Tensor2D => {
    const older = Array.from({ length: history - 1 }, () => tf.mul<tf.Tensor2D>(shift, atStart));
    return tf.concat([shift, ...older, ...untouched], 1);
  };
  const scoresAt = (rows: tf.Tensor2D): tf.Tensor2D =>
    network.decode(network.encode({ rows, rowsPerStep: [shape[0]] }, { state })).scores;

  const probe: DifferentiableProbe = createProbe({
    shape,
    legal: adapter.legalChoices(moments),
    scores: (shift) => scoresAt(tf.add(inputs, place(shift))),
    forceable(radii, clean) {
      const reach = place(probe.tensorOf(radii));
      const features = network.boundFeatures(
        { low: tf.sub(inputs, reach), high: tf.add(inputs, reach) },
        state,
      );
      return forceableChoices(features, network.head.affine, clean);
    },
  });
  return probe;
}

/** The branch at some frames of a batch. */
export function probeInBatch(network: AgentNetwork, batch: Batch, frames: Int32Array): DifferentiableProbe {
  const moments = Array.from(frames, (frame) => batch.frames.moments[frame]);
  return probeAt(
    network,
    moments,
    network.carriesMemory ? memoryOfFrames(network, batch, frames) : undefined,
  );
}
