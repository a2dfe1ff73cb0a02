import { choicesAt, statesAt } from '../dist/marl/data/batch.js';
import { writeSafetensors } from '../dist/experiments/storage/safetensors.js';
import type { Learner } from '../dist/marl/learning/learner.js';
import { isTerminal } from '../dist/marl/data/returns.js';
import type { StateDict } from '../dist/marl/core/state-dict.js';
import { compute } from '../dist/nn/compute.js';
import { Random } from '../dist/random.js';
import { update, type Workload } from './workloads.js';

function prefixed(prefix: string, arrays: StateDict): StateDict {
  return Object.fromEntries(Object.entries(arrays).map(([name, array]) => [`${prefix}/${name}`, array]));
}

/** The spans as [time, episode, ...] arrays. A span shorter than the longest repeats its end. */
function paddedBatch({ network }: Learner, { kind, config, spans: given }: Workload): StateDict {
  // PPO deals its episodes into minibatches in this order.
  const spans = kind === 'mappo' ? new Random(config.seed, 'minibatches', 0).shuffle([...given]) : given;
  const { adapter, team } = network;
  const { agents, stateSize, actionCount } = adapter.layout;
  const lengths = Int32Array.from(spans, ({ start, end }) => end - start);
  const longest = Math.max(...lengths);
  const momentsOver = (times: number, past: number) =>
    Array.from({ length: times }, (_, time) =>
      spans.map(({ episode, start, end }) => ({ episode, step: Math.min(start + time, end - 1 + past) })),
    ).flat();
  const [frames, steps] = [momentsOver(longest + 1, 1), momentsOver(longest, 0)];
  const frameShape = [longest + 1, spans.length];
  const stepShape = [longest, spans.length];
  const legal = adapter.legalChoices(frames);
  return {
    lengths: { shape: [spans.length], data: lengths },
    inputs: {
      shape: [team.network.context ?? 1, ...frameShape, agents, adapter.inputSize],
      data: compute(() => network.input({ moments: frames, counts: [] }).rows),
    },
    states: { shape: [...frameShape, stateSize], data: compute(() => statesAt(frames, stateSize)) },
    ...(legal && { legal: { shape: [...frameShape, agents, actionCount], data: legal } }),
    choices: { shape: [...stepShape, agents], data: choicesAt(steps, agents) },
    rewards: { shape: stepShape, data: Float32Array.from(steps, (at) => at.episode.rewards[at.step]) },
    continues: { shape: stepShape, data: Float32Array.from(steps, (at) => Number(!isTerminal(at))) },
  };
}

/** Does a learner's first update, and writes what a peer needs to repeat it and to compare the outcomes. */
export async function writeCase(path: string, learner: Learner, workload: Workload): Promise<void> {
  const before = learner.state.arrays();
  const { loss, criticLoss = 0 } = await update(learner, workload);
  const { kind, config } = workload;
  writeSafetensors(path, {
    arrays: {
      ...prefixed('batch', paddedBatch(learner, workload)),
      ...prefixed('before', before),
      ...prefixed('after', learner.state.arrays()),
    },
    content: { kind, settings: config.algorithm, loss: loss + criticLoss },
  });
}
