import type { EnvSpec } from '../../envs/env.js';
import { layoutOf, type Layout } from '../../envs/spec.js';
import { InputError } from '../../errors.js';
import { rescale, type Scaling } from '../../nn/ops/index.js';
import { filledTensor } from '../../nn/tensors.js';
import type { tf } from '../../nn/tf.js';
import { copy, copyFloats } from '../core/copy.js';
import type { History, StepRef } from '../core/episode.js';
import { resolveScaling } from './scaling.js';
import type { TeamSettings } from './team-settings.js';

const NO_ACTION = -1;

function timeOf(history: History, step: number): number {
  return history.period === undefined ? step : step % history.period;
}

/**
 * Translates between the env's observations and actions and a network's inputs and choices. Acting and training
 * both go through it, so they cannot disagree.
 *
 * An input row is the agent's observations, newest first, then its previous action, then its number.
 */
export class Adapter {
  readonly layout: Layout;
  readonly inputSize: number;
  readonly choiceCount: number;
  private readonly previousActionColumn: number;
  private readonly agentIdColumn: number;
  private readonly scaling: Scaling | undefined;

  constructor(
    private readonly spec: EnvSpec,
    private readonly settings: TeamSettings,
  ) {
    this.layout = layoutOf(spec);
    const { agents, observationSize, actionCount } = this.layout;
    const { inputs, actions } = settings;
    const fewest = Math.min(...spec.agents.map((agent) => agent.actionCount));
    if ((actions.initial ?? 0) >= fewest) {
      throw new InputError(`team.actions.initial is ${actions.initial}, but the env has 0 to ${fewest - 1}.`);
    }
    this.previousActionColumn = inputs.history * observationSize;
    this.agentIdColumn =
      this.previousActionColumn + { none: 0, level: 1, 'one-hot': actionCount }[inputs.previousAction];
    this.inputSize = this.agentIdColumn + (inputs.agentId ? agents : 0);
    this.choiceCount = actions.steps?.length ?? actionCount;
    this.scaling = resolveScaling(inputs, {
      key: 'team.inputs',
      features: observationSize,
      copies: inputs.history,
      columns: this.inputSize,
    });
  }

  /** [moment × agent, input], in the env's units. A step before the episode's start shows zeros. */
  gather(moments: readonly StepRef[]): tf.Tensor2D {
    const { agents } = this.layout;
    return filledTensor([moments.length * agents, this.inputSize], (rows) => {
      for (let i = 0; i < moments.length; i++) this.write(rows, i * agents * this.inputSize, moments[i]);
    });
  }

  /** The differentiable step from gathered rows to what the network reads. */
  scale(rows: tf.Tensor2D): tf.Tensor2D {
    return this.scaling ? rescale(rows, this.scaling) : rows;
  }

  /** The env's action that an agent's choice stands for. */
  decode(moment: StepRef, agent: number, choice: number): number {
    const { steps } = this.settings.actions;
    if (steps === undefined) return choice;
    const action = this.previousAction(moment, agent) + steps[choice];
    return Math.min(Math.max(action, 0), this.spec.agents[agent].actionCount - 1);
  }

  /** [moment, agent, choice]. Absent when every choice is legal. */
  legalChoices(moments: readonly StepRef[]): Uint8Array | undefined {
    const { agents, actionCount, masked } = this.layout;
    if (!masked) return undefined;
    const { choiceCount } = this;
    const width = agents * choiceCount;
    const legal = new Uint8Array(moments.length * width);
    moments.forEach((moment, i) => {
      const masks = moment.episode.masks as Uint8Array;
      let first = timeOf(moment.episode, moment.step) * agents * actionCount;
      let at = i * width;
      if (this.settings.actions.steps === undefined) return copy(masks, first, legal, at, width);
      for (let agent = 0; agent < agents; agent++, first += actionCount) {
        for (let choice = 0; choice < choiceCount; choice++) {
          legal[at++] = masks[first + this.decode(moment, agent, choice)];
        }
      }
    });
    return legal;
  }

  private previousAction({ episode, step }: StepRef, agent: number): number {
    if (step <= 0) return this.settings.actions.initial ?? NO_ACTION;
    return episode.actions[timeOf(episode, step - 1) * this.layout.agents + agent];
  }

  private write(rows: Float32Array, offset: number, moment: StepRef): void {
    const { inputSize } = this;
    const { agents, observationSize } = this.layout;
    const { history, previousAction, agentId } = this.settings.inputs;
    const { episode, step } = moment;
    const { observations } = episode;
    for (let age = 0; age < history && step >= 0; age++) {
      // The first observation stands in for those before it.
      let from = timeOf(episode, Math.max(step - age, 0)) * agents * observationSize;
      let to = offset + age * observationSize;
      for (let agent = 0; agent < agents; agent++, from += observationSize, to += inputSize) {
        copyFloats(observations, from, rows, to, observationSize);
      }
    }
    if (previousAction !== 'none')
      this.writePreviousActions(rows, offset + this.previousActionColumn, moment);
    for (let agent = 0; agentId && agent < agents; agent++) {
      rows[offset + agent * inputSize + this.agentIdColumn + agent] = 1;
    }
  }

  private writePreviousActions(rows: Float32Array, offset: number, moment: StepRef): void {
    const { agents, actionCount } = this.layout;
    const isOneHot = this.settings.inputs.previousAction === 'one-hot';
    for (let agent = 0, at = offset; agent < agents; agent++, at += this.inputSize) {
      const action = this.previousAction(moment, agent);
      if (action === NO_ACTION) continue;
      if (isOneHot) rows[at + action] = 1;
      else rows[at] = (2 * action) / actionCount - 1;
    }
  }
}
