import { layoutOf } from '../dist/envs/spec.js';
import type { Learner } from '../dist/marl/learning/learner.js';
import type { Workload } from './workloads.js';

/**
 * The floating-point operations that an update's matrix products need: two for each weight and row, in each of the
 * forward passes, the weights' gradient and the input's gradient. A first layer needs no input gradient, and a one-hot
 * input is a single row of weights. Activations, the loss and the optimiser count as nothing.
 */
export function operationsOf(learner: Learner, { kind, config, spec, spans }: Workload): number {
  const { agents, actionCount } = layoutOf(spec);
  const { algorithm, team } = config;
  const steps = spans.reduce((sum, { start, end }) => sum + end - start, 0);
  const frames = steps + spans.length;
  const isOneHot = team.inputs.previousAction === 'one-hot';
  const skippedInputs = (isOneHot ? actionCount - 1 : 0) + (team.inputs.agentId ? agents - 1 : 0);
  const context = team.network.context ?? 1;

  /** The rows that a layer sees in all forward passes, and in all backward ones. */
  function rowsOf(name: string): [forward: number, backward: number] {
    if (algorithm.name !== 'value') {
      const trained = algorithm.epochs * steps;
      return name.startsWith('critic') ? [trained + frames, trained] : [trained * agents, trained * agents];
    }
    if (name.startsWith('mixer')) return [2 * steps, steps];
    if (kind === 'gru') return [2 * frames * agents, steps * agents];
    // A window's first step starts from an empty memory, and only its last is read out.
    const reads = name.includes('head') ? 1 : name.includes('hidden') ? context - 1 : context;
    return [2 * reads * steps * agents, reads * steps * agents];
  }

  let operations = 0;
  for (const [name, { shape }] of Object.entries(learner.state.arrays())) {
    if (!/^(agents|mixer|critic\/network)\/.*weights$/.test(name)) continue;
    const [forward, backward] = rowsOf(name);
    const isFirst = /(dense0|\.0|b1)\.weights$/.test(name);
    const inputs = shape[1] - (name.includes('dense0') ? skippedInputs : 0);
    operations += 2 * inputs * shape[2] * (forward + backward * (isFirst ? 1 : 2));
  }
  return operations;
}
