/**
 * Residual policies (Silver et al., 2018; Johannink et al., 2019): a network corrects what a controller proposes. To
 * its learner the correction is an ordinary team in another env, whose observations end with the proposal and whose
 * actions change the correction. A network that always takes choice 0 leaves the controller alone.
 */
import type { EnvSpec } from '../../envs/env.js';
import { layoutOf, type Layout } from '../../envs/spec.js';
import type { Random } from '../../random.js';
import { copyFloats, repeatEntry } from '../core/copy.js';
import type { Episode } from '../core/episode.js';
import type { PolicyProbe } from '../core/probe.js';
import type { Actor, Decision, JointObservation, Team } from '../core/team.js';
import { augmentSpec } from '../networks/augment.js';
import { blackBoxProbe } from './scripted-team.js';

/** The most that an action's number may move, or `any` where actions have no order and any may replace the proposal. */
export type Bound = number | 'any';

/**
 * With a bound, choice 0 follows the controller and keeps the correction as it is. The others move the agent's last
 * action by these amounts: 0, ±1, ±3, ±9 and so on. So a few choices reach every size of correction, which is needed
 * to take a load off an integrator, and an agent can hold still while its controller jitters.
 */
function movesWithin(bound: number): number[] {
  const moves = [0];
  for (let size = 1; size <= bound; size *= 3) moves.push(-size, size);
  return moves;
}

/** For each row: the action that the agent meant at the step before, or -1, and how far that was from the proposal. */
interface Past {
  readonly actions: Int32Array;
  readonly corrections: Int32Array;
}

const noPast = (rows: number): Past => ({
  actions: new Int32Array(rows).fill(-1),
  corrections: new Int32Array(rows),
});

/** What the agents observe and may do, with one row for each agent at each of some moments. */
type Rows = Pick<JointObservation, 'observations' | 'masks'>;

/** Translates between the env and the env that the correction lives in. */
export class Residual {
  /** Of the correction's env. */
  readonly spec: EnvSpec;
  /** How many features follow each observation. */
  readonly extra: number;
  private readonly layout: Layout;
  private readonly moves: number[];
  private readonly choiceCount: number;

  constructor(
    private readonly env: EnvSpec,
    private readonly bound: Bound,
  ) {
    this.layout = layoutOf(env);
    this.moves = bound === 'any' ? [] : movesWithin(bound);
    this.choiceCount = 1 + (bound === 'any' ? this.layout.actionCount : this.moves.length);
    this.extra = bound === 'any' ? this.layout.actionCount : 2;
    const wide = augmentSpec(env, { observation: this.extra, state: 0 });
    const agents = wide.agents.map((agent) => ({ ...agent, actionCount: this.choiceCount }));
    this.spec = { ...wide, agents, masked: this.layout.masked };
  }

  /** The team in which `correction` corrects `controller`. */
  team(controller: Team, correction: Team): Team {
    return {
      privileged: false,
      start: (streams) =>
        this.actor(
          controller.start(streams),
          correction.start(streams),
          noPast(streams.length * this.layout.agents),
        ),
    };
  }

  /** An episode of `team`, as the correction lived it. At the last moment the proposal before it stands in. */
  episodeOf(episode: Episode): Episode {
    const { agents } = this.layout;
    const { choiceCount } = this;
    const rows = episode.choices.length;
    const choices = episode.choices.map((packed) => packed % choiceCount);
    const [proposals, past] = [new Int32Array(rows + agents), noPast(rows + agents)];
    for (let row = 0; row < rows; row++) {
      const proposal = Math.floor(episode.choices[row] / choiceCount);
      proposals[row] = proposals[row + agents] = proposal;
      past.actions[row + agents] = this.actionOf(row, proposal, choices[row], past, episode.masks);
      past.corrections[row + agents] = past.actions[row + agents] - proposal;
    }
    return { ...episode, ...this.widen(episode, proposals, past), choices, actions: choices };
  }

  /** An action that the masks forbid gives way to the proposal. */
  private actionOf(row: number, proposal: number, choice: number, past: Past, masks?: Uint8Array): number {
    const { bound } = this;
    if (bound === 'any') return choice === 0 ? proposal : choice - 1;
    const last = past.actions[row] < 0 ? proposal : past.actions[row];
    const wanted = choice === 0 ? proposal + past.corrections[row] : last + this.moves[choice - 1];
    const most = this.env.agents[row % this.layout.agents].actionCount - 1;
    const action = Math.min(Math.max(wanted, proposal - bound, 0), proposal + bound, most);
    return masks?.[row * this.layout.actionCount + action] === 0 ? proposal : action;
  }

  /** With a bound, an agent is fed its last action and its last correction, each from -1 to 1. Without, the proposal one-hot. */
  private widen({ observations, masks }: Rows, proposals: Int32Array, past: Past): Rows {
    const { observationSize, actionCount } = this.layout;
    const { choiceCount, bound } = this;
    const width = observationSize + this.extra;
    const wide = new Float32Array(proposals.length * width);
    const legal = masks && new Uint8Array(proposals.length * choiceCount).fill(1);
    proposals.forEach((proposal, row) => {
      copyFloats(observations, row * observationSize, wide, row * width, observationSize);
      const first = row * width + observationSize;
      if (bound === 'any') {
        wide[first + proposal] = 1;
        legal?.set(
          (masks as Uint8Array).subarray(row * actionCount, (row + 1) * actionCount),
          row * choiceCount + 1,
        );
      } else {
        wide[first] = (2 * (past.actions[row] < 0 ? proposal : past.actions[row])) / actionCount - 1;
        wide[first + 1] = past.corrections[row] / bound;
      }
    });
    return { observations: wide, masks: legal };
  }

  private actor(control: Actor, correct: Actor, past: Past): Actor {
    const { agents, actionCount } = this.layout;
    const inner = (seen: JointObservation, proposals: Int32Array): JointObservation => ({
      step: seen.step,
      running: seen.running,
      ...this.widen(seen, proposals, past),
    });
    const applied = ({ masks }: Rows, proposals: Int32Array, choices: Int32Array): Int32Array =>
      proposals.map((proposal, row) => this.actionOf(row, proposal, choices[row], past, masks));
    const decide = (seen: JointObservation): Decision => {
      const proposals = control(seen).actions;
      const { choices } = correct(inner(seen, proposals));
      const actions = applied(seen, proposals, choices);
      past.actions.set(actions);
      for (let row = 0; row < actions.length; row++) past.corrections[row] = actions[row] - proposals[row];
      // A recorded choice holds the proposal too, so that learning need not run the controller again.
      return { actions, choices: choices.map((choice, row) => choice + this.choiceCount * proposals[row]) };
    };
    // A gradient through the network alone would miss the controller and mislead an attack, so none is offered.
    const probe = (seen: JointObservation): PolicyProbe => {
      const proposing = control.probe?.(seen) as PolicyProbe;
      const clean = inner(seen, proposing.choose(new Float32Array(seen.observations.length)));
      const correcting = correct.probe?.(clean) as PolicyProbe;
      return blackBoxProbe(seen, actionCount, (shift) => {
        const proposals = proposing.choose(shift);
        const shifted = { ...seen, observations: seen.observations.map((value, at) => value + shift[at]) };
        const moved = inner(shifted, proposals).observations.map(
          (value, at) => value - clean.observations[at],
        );
        return applied(seen, proposals, correcting.choose(moved));
      });
    };
    const branch = (episode: number, streams: readonly Random[]): Actor => {
      const [actions, corrections] = [past.actions, past.corrections].map((rows) =>
        repeatEntry(rows, rows.length / agents, episode, streams.length),
      );
      const [first, second] = [control, correct].map((actor) => actor.branch?.(episode, streams) as Actor);
      return this.actor(first, second, { actions, corrections });
    };
    return Object.assign(decide, { probe, branch });
  }
}
