import type { Env, EnvSpec } from '../../../src/envs/env.js';
import { Random } from '../../../src/random.js';

const STEPS = 8;

/**
 * Two agents play for eight steps. Each step pays 1, unless agent 1 plays that step's code, which is 1 or 2 and which
 * no agent observes. The codes are settled by the reset, or else drawn at each step.
 */
export class Lock implements Env {
  readonly spec: EnvSpec;
  protected codes: number[] = [];
  protected steps = 0;
  protected random = new Random(0);

  constructor(
    private readonly drawn = false,
    declared = !drawn,
  ) {
    const agent = { observationSize: 2, actionCount: 3 };
    this.spec = {
      name: 'lock',
      version: 1,
      agents: [agent, agent],
      stateSize: 1,
      stepLimit: STEPS,
      deterministic: declared,
    };
  }

  reset(seed: number) {
    this.random = new Random(seed);
    this.codes = Array.from({ length: STEPS }, () => (this.drawn ? 0 : 1 + this.random.integer(2)));
    this.steps = 0;
    return this.view();
  }

  step(actions: ArrayLike<number>) {
    const code = this.codes[this.steps++] || 1 + this.random.integer(2);
    return { ...this.view(), reward: this.pay(actions, code), status: 'running' as const };
  }

  protected pay(actions: ArrayLike<number>, code: number): number {
    return Number(actions[1] !== code);
  }

  protected view() {
    const observation = Float32Array.of(100 * this.steps, 5);
    return { observations: [observation, observation], state: Float32Array.of(Number(this.codes.join(''))) };
  }
}

export class SavingLock extends Lock {
  snapshot() {
    return Uint8Array.of(this.steps, ...this.codes);
  }

  restore(snapshot: Uint8Array, seed: number) {
    [this.steps, ...this.codes] = snapshot;
    this.random = new Random(seed);
    return this.view();
  }
}

/** Every action pays a fair coin of its own, so nothing that an agent does matters, though it changes the draws. */
export class Chance extends SavingLock {
  constructor() {
    super(true);
  }

  protected override pay(actions: ArrayLike<number>): number {
    return Array.from({ length: 9 }, () => this.random.integer(2))[3 * actions[0] + actions[1]];
  }
}
