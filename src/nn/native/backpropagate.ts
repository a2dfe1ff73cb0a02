import { tf } from '../tf.js';
import { engine } from './engine.js';

type TapeNode = (typeof engine.state.activeTape)[number];

/** The nodes that depend on the variables, and the ids of all tensors that do. */
function downstreamOf(variables: readonly tf.Tensor[], tape: readonly TapeNode[]): [TapeNode[], Set<number>] {
  const reached = new Set(variables.map(({ id }) => id));
  const nodes: TapeNode[] = [];
  for (const node of tape) {
    if (!Object.values(node.inputs).some(({ id }) => reached.has(id))) continue;
    for (const { id } of node.outputs) reached.add(id);
    nodes.push(node);
  }
  return [nodes, reached];
}

/** The gradients of `value`, by tensor id. Shares are added in the stock order, so they round the same. */
function unwind(value: tf.Tensor, nodes: readonly TapeNode[], reached: Set<number>): Map<number, tf.Tensor> {
  const gradients = new Map([[value.id, tf.fill(value.shape, 1, 'float32')]]);
  for (const { kernelName, inputs, outputs, gradient } of nodes.toReversed()) {
    const dys = outputs.map(({ id }) => gradients.get(id));
    if (dys.every((dy) => dy === undefined)) continue;
    const shares = gradient?.(dys as tf.Tensor[]);
    for (const name of Object.keys(inputs)) {
      const { id, shape } = inputs[name];
      if (!reached.has(id)) continue;
      const share = shares?.[name]?.();
      if (share === undefined || !tf.util.arraysEqual(share.shape, shape)) {
        throw new Error(`Cannot compute a gradient through the input ${name} of ${kernelName}.`);
      }
      const earlier = gradients.get(id);
      gradients.set(id, earlier ? tf.add(earlier, share) : share);
    }
  }
  return gradients;
}

/**
 * A loss and its gradient for each variable that it reaches, as `tf.variableGrads` finds them at several times the
 * cost. Call it in a tidy, which then owns the results and all that was made on the way to them.
 */
export function backpropagate(
  loss: () => tf.Tensor,
  variables: readonly tf.Tensor[],
): { value: tf.Tensor; grads: (tf.Tensor | undefined)[] } {
  engine.startTape();
  const tape = engine.state.activeTape;
  try {
    let value: tf.Tensor;
    try {
      value = tf.tidy(loss);
    } finally {
      engine.endTape();
    }
    const gradients = unwind(value, ...downstreamOf(variables, tape));
    return { value, grads: variables.map(({ id }) => gradients.get(id)) };
  } finally {
    if (engine.state.gradientDepth === 0) {
      for (const { saved = [] } of tape.splice(0)) for (const tensor of saved) tensor.dispose();
    }
  }
}
