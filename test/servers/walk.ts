import type { Env, EnvSpec, Params, Step, View } from '../../src/envs/env.js';
import { Random } from '../../src/random.js';

const SPEC: EnvSpec = {
  name: 'walk',
  version: 1,
  agents: [
    { observationSize: 3, actionCount: 3 },
    { observationSize: 2, actionCount: 2 },
  ],
  stateSize: 2,
  stepLimit: 12,
  masked: true,
  parameters: {
    wind: { default: 0, min: -1, max: 1, dynamic: true },
    edge: { default: 3, min: 1, max: 100 },
  },
};

/** Two unequal agents push a noisy walker until it falls off an edge. It uses every part of the contract. */
export class Walk implements Env {
  readonly spec: EnvSpec;
  protected random = new Random(0);
  protected params: Params = {};
  protected position = 0;
  protected seed = 0;
  protected steps = 0;

  constructor(overrides: Partial<EnvSpec> = {}) {
    this.spec = { ...SPEC, ...overrides };
  }

  reset(seed: number, params: Params): View {
    this.random = new Random(seed);
    this.params = params;
    this.position = this.random.uniform();
    this.seed = seed;
    this.steps = 0;
    return this.view();
  }

  step(actions: ArrayLike<number>, params = this.params): Step {
    this.params = params;
    this.steps++;
    this.position += actions[0] - 1 + 0.1 * actions[1] + params.wind + this.random.normal() / 2;
    const fell = Math.abs(this.position) > params.edge;
    const status = fell ? 'terminated' : 'running';
    return { ...this.view(), reward: -Math.abs(this.position) / 3, status, figures: { fell: Number(fell) } };
  }

  protected view(): View {
    return {
      observations: [
        [this.position, this.steps, this.params.wind],
        [this.position / 7, this.seed % 1000],
      ],
      state: this.spec.stateSize === undefined ? undefined : [this.position, this.steps],
      masks: this.spec.masked
        ? [
            [1, this.steps % 2, 1],
            [1, 1],
          ]
        : undefined,
    };
  }
}

/** The walk with snapshots. */
export class RestorableWalk extends Walk {
  snapshot(): Uint8Array {
    return new Uint8Array(Float64Array.of(this.position, this.steps, this.seed % 1000).buffer);
  }

  restore(snapshot: Uint8Array, seed: number, params: Params): View {
    [this.position, this.steps, this.seed] = new Float64Array(snapshot.buffer);
    this.random = new Random(seed, 'restored');
    this.params = params;
    return this.view();
  }
}
