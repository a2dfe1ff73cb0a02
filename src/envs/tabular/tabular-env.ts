import { Random } from '../../random.js';
import type { Env, EnvSpec, Step, View } from '../env.js';
import { SnapshotBuffer } from '../snapshot-buffer.js';
import { jointIndex, type Problem } from './problem.js';

/** Every agent sees the state, one-hot. */
export function viewOf({ states, actions }: Problem, state: number): View & { readonly state: Float32Array } {
  const oneHot = new Float32Array(states.length);
  oneHot[state] = 1;
  return { observations: actions.map(() => oneHot), state: oneHot };
}

/** Plays a problem that is given as tables. */
export class TabularEnv implements Env {
  readonly spec: EnvSpec;
  private readonly saved = new SnapshotBuffer(1);
  private random = new Random(0);
  private state = 0;

  constructor(
    private readonly problem: Problem,
    stepLimit: number,
  ) {
    const { name, states, actions, outcomes } = problem;
    this.spec = {
      name: 'tabular',
      version: 1,
      agents: actions.map((actionCount) => ({ observationSize: states.length, actionCount })),
      stateSize: states.length,
      stepLimit,
      deterministic: outcomes.every((row) => row.every(({ next }) => next.includes(1))),
      labels: { problem: name },
    };
  }

  reset(seed: number): View {
    this.random = new Random(seed, 'transitions');
    return this.moveBy(this.problem.start);
  }

  step(actions: ArrayLike<number>): Step {
    const { outcomes } = this.problem;
    const { reward, next } = outcomes[this.state][jointIndex(this.problem.actions, actions)];
    return {
      ...this.moveBy(next),
      reward,
      status: outcomes[this.state].length === 0 ? 'terminated' : 'running',
    };
  }

  snapshot(): Uint8Array {
    return this.saved.save(this.state);
  }

  restore(snapshot: Uint8Array, seed: number): View {
    const { states, outcomes } = this.problem;
    const state = this.saved.open(snapshot).integer(0, states.length - 1);
    if (outcomes[state].length === 0) throw new Error('the snapshot is of an episode that has ended');
    this.state = state;
    this.random = new Random(seed, 'restored-transitions');
    return viewOf(this.problem, state);
  }

  private moveBy(chances: readonly number[]): View {
    let rest = this.random.uniform();
    const drawn = chances.findIndex((chance) => (rest -= chance) < 0);
    this.state = drawn >= 0 ? drawn : chances.findLastIndex((chance) => chance > 0);
    return viewOf(this.problem, this.state);
  }
}
