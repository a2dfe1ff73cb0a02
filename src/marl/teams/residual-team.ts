/**
 * Residual policies (Silver et al., 2018; Johannink et al., 2019): a network corrects what a controller proposes. To
 * its learner the correction is an ordinary team in another env, whose observations end with the proposal and whose
 * actions are the corrections. Correction 0 leaves the proposal as it is.
 */
import type { EnvSpec } from '../../envs/env.js';
import { layoutOf, type Layout } from '../../envs/spec.js';
import type { Random } from '../../random.js';
import { copyFloats } from '../core/copy.js';
import type { Episode } from '../core/episode.js';
import type { PolicyProbe } from '../core/probe.js';
import type { Actor, Decision, JointObservation, Team } from '../core/team.js';
import { augmentSpec } from '../networks/augment.js';
import { blackBoxProbe } from './scripted-team.js';

/** The most that an action's number may move, or `any` where actions have no order and any may replace the proposal. */
export type Bound = number | 'any';

/** 0, then ±1, ±2, ±4 and so on up to the bound. */
function stepsWithin(bound: number): number[] {
  const sizes = [];
  for (let size = 1; size < bound; size *= 2) sizes.push(size);
  return [0, ...[...sizes, bound].flatMap((size) => [-size, size])];
}

/** What the agents observe and may do, with one row for each agent at each of some moments. */
type Rows = Pick<JointObservation, 'observations' | 'masks'>;

/** Translates between the env and the env that the correction lives in. */
export class Residual {
  /** Of the correction's env. */
  readonly spec: EnvSpec;
  /** How many features follow each observation. */
  readonly extra: number;
  private readonly layout: Layout;
  private readonly steps?: number[];
  private readonly choiceCount: number;

  constructor(
    private readonly env: EnvSpec,
    bound: Bound,
  ) {
    this.layout = layoutOf(env);
    this.steps = bound === 'any' ? undefined : stepsWithin(bound);
    this.choiceCount = this.steps?.length ?? 1 + this.layout.actionCount;
    this.extra = this.steps ? 2 : this.layout.actionCount;
    const wide = augmentSpec(env, { observation: this.extra, state: 0 });
    const agents = wide.agents.map((agent) => ({ ...agent, actionCount: this.choiceCount }));
    this.spec = { ...wide, agents, masked: this.layout.masked };
  }

  /** The team in which `correction` corrects `controller`. */
  team(controller: Team, correction: Team): Team {
    return {
      privileged: false,
      start: (streams) => this.actor(controller.start(streams), correction.start(streams)),
    };
  }

  /** An episode of `team`, as the correction lived it. At the last moment the proposal before it stands in. */
  episodeOf(episode: Episode): Episode {
    const { agents } = this.layout;
    const { choiceCount } = this;
    const last = episode.choices.length;
    const proposals = new Int32Array(last + agents).map((_, row) =>
      Math.floor(episode.choices[row < last ? row : row - agents] / choiceCount),
    );
    const before = proposals.map((proposal, row) => episode.actions[row - agents] ?? proposal);
    const choices = episode.choices.map((packed) => packed % choiceCount);
    return { ...episode, ...this.widen(episode, proposals, before), choices, actions: choices };
  }

  private actionOf(row: number, proposal: number, choice: number): number {
    if (this.steps === undefined) return choice === 0 ? proposal : choice - 1;
    const most = this.env.agents[row % this.layout.agents].actionCount - 1;
    return Math.min(Math.max(proposal + this.steps[choice], 0), most);
  }

  /** With a bound, an agent is fed the proposal as a level, and how far its last action was from it. */
  private widen({ observations, masks }: Rows, proposals: Int32Array, before = proposals): Rows {
    const { observationSize, actionCount } = this.layout;
    const { choiceCount } = this;
    const width = observationSize + this.extra;
    const wide = new Float32Array(proposals.length * width);
    const legal = masks && new Uint8Array(proposals.length * choiceCount).fill(1);
    proposals.forEach((proposal, row) => {
      copyFloats(observations, row * observationSize, wide, row * width, observationSize);
      const first = row * width + observationSize;
      if (this.steps) {
        wide[first] = (2 * proposal) / actionCount - 1;
        wide[first + 1] = Math.asinh(before[row] - proposal) / 2;
      } else wide[first + proposal] = 1;
      for (let choice = 1; legal && choice < choiceCount; choice++)
        legal[row * choiceCount + choice] = masks[row * actionCount + this.actionOf(row, proposal, choice)];
    });
    return { observations: wide, masks: legal };
  }

  private actor(control: Actor, correct: Actor): Actor {
    const inner = (seen: JointObservation, proposals: Int32Array): JointObservation => ({
      step: seen.step,
      running: seen.running,
      ...this.widen(seen, proposals, seen.previousActions),
    });
    const applied = (proposals: Int32Array, choices: Int32Array): Int32Array =>
      proposals.map((proposal, row) => this.actionOf(row, proposal, choices[row]));
    const decide = (seen: JointObservation): Decision => {
      const proposals = control(seen).actions;
      const { choices } = correct(inner(seen, proposals));
      // A recorded choice holds the proposal too, so that learning need not run the controller again.
      const packed = choices.map((choice, row) => choice + this.choiceCount * proposals[row]);
      return { actions: applied(proposals, choices), choices: packed };
    };
    // A gradient through the network alone would miss the controller and mislead an attack, so none is offered.
    const probe = (seen: JointObservation): PolicyProbe => {
      const proposing = control.probe?.(seen) as PolicyProbe;
      const clean = inner(seen, proposing.choose(new Float32Array(seen.observations.length)));
      const correcting = correct.probe?.(clean) as PolicyProbe;
      return blackBoxProbe(seen, this.layout.actionCount, (shift) => {
        const proposals = proposing.choose(shift);
        const shifted = { ...seen, observations: seen.observations.map((value, at) => value + shift[at]) };
        const moved = inner(shifted, proposals).observations.map((value, at) => value - clean.observations[at]);
        return applied(proposals, correcting.choose(moved));
      });
    };
    const branch = (episode: number, streams: readonly Random[]): Actor =>
      this.actor(control.branch?.(episode, streams) as Actor, correct.branch?.(episode, streams) as Actor);
    return Object.assign(decide, { probe, branch });
  }
}
