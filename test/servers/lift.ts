import type { Env, EnvSpec, Params, Step, View } from '../../src/envs/env.js';

/** The env of the vectors in docs/protocol.md. python/tests/simulators.py has its twin. */
export class Lift implements Env {
  readonly spec: EnvSpec = {
    name: 'lift',
    version: 1,
    agents: [
      { observationSize: 2, actionCount: 3 },
      { observationSize: 1, actionCount: 2 },
    ],
    stateSize: 1,
    stepLimit: 2,
    parameters: { gain: { default: 0.5, min: 0.25, max: 1.5, dynamic: true } },
  };
  private gain = 0;
  private height = 0;
  private steps = 0;

  reset(seed: number, { gain }: Params): View {
    this.gain = gain;
    this.height = seed;
    this.steps = 0;
    return this.view();
  }

  step(actions: ArrayLike<number>, params?: Params): Step {
    this.gain = params?.gain ?? this.gain;
    this.steps++;
    const height = (this.height += this.gain * (actions[0] + actions[1]));
    return {
      ...this.view(),
      reward: height,
      status: height >= 8 ? 'terminated' : 'running',
      figures: { height },
    };
  }

  private view(): View {
    return { observations: [[this.height, this.steps], [this.height]], state: [this.height] };
  }
}
