import type { EnvSpec } from '../../envs/env.js';
import { tf } from '../../nn/tf.js';
import type { AgentNetwork } from '../networks/agent-network.js';
import { decisionWeights } from '../data/batch.js';
import type { ActionScores } from '../core/action-selectors.js';
import { probeInBatch } from '../perturbation/network-probe.js';
import { radiiOf, uniformShift } from '../perturbation/budget.js';
import { divergence, margin, type Objective } from '../perturbation/objectives.js';
import { projectedAscent } from '../perturbation/search.js';
import type { Penalty } from '../learning/learner.js';
import { strengthAt, type RegulariserSettings, type Threatened } from './settings.js';

/** How a perturbation is looked for, and what is made of the most that it achieves. */
interface Harm {
  objective(clean: ActionScores): Objective;
  loss(achieved: tf.Tensor1D): tf.Tensor1D;
}

/** SA-DQN: max(m, −c), where m is how far another action can be lifted over the best. */
export function hinge(lead: number): Harm {
  return { objective: margin, loss: (achieved) => tf.maximum(achieved, -lead) };
}

/** SA-PPO: KL(π(·|o) ‖ π(·|x)), with no gradient on the clean side. */
export const policyShift: Harm = { objective: divergence, loss: (achieved) => achieved };

/** The state-adversarial regulariser: the mean harm that PGD can do to an agent in one step, with its memory fixed. */
export function regulariser(
  network: AgentNetwork,
  spec: EnvSpec,
  threat: Threatened,
  { weight, steps, moments, timeDecay, timeFloor }: RegulariserSettings,
  harm: Harm,
): Penalty {
  const { layout } = network.adapter;
  return (batch, progress, random) => {
    const budget = threat.budget * strengthAt(threat, progress);
    // The hinge has a gradient even where nothing can be perturbed.
    if (budget === 0 || weight === 0) return undefined;
    const frames = random.shuffle(batch.now.slice()).subarray(0, moments);
    const chosen = Array.from(frames, (frame) => batch.frames.moments[frame]);
    const weights = decisionWeights(chosen, layout).map(
      (share, row) =>
        weight * share * Math.max(timeDecay ** chosen[Math.floor(row / layout.agents)].step, timeFloor),
    );
    const probe = probeInBatch(network, batch, frames);
    const objective = harm.objective(probe.clean());
    const radii = radiiOf(spec, budget, frames.length);
    const shift = projectedAscent(probe, objective, radii, uniformShift(radii, [random]), steps);
    return () =>
      tf.sum(tf.mul(harm.loss(objective(probe.scores(probe.tensorOf(shift)))), tf.tensor1d(weights)));
  };
}
