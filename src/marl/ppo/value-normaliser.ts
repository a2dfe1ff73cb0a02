import { numberState } from '../core/state-dict.js';

/** Per round. Returns change as the team learns, so old ones are forgotten. */
const RETENTION = 0.99;
const MIN_VARIANCE = 1e-4;

/** The running mean and deviation of returns. Until it has seen any, they are 0 and 1. */
export class ValueNormaliser {
  private readonly sums = { weight: 0, values: 0, squares: 0 };
  readonly state = numberState(this.sums);

  get mean(): number {
    return this.sums.weight === 0 ? 0 : this.sums.values / this.sums.weight;
  }

  get deviation(): number {
    const { weight, squares } = this.sums;
    return weight === 0 ? 1 : Math.sqrt(Math.max(squares / weight - this.mean ** 2, MIN_VARIANCE));
  }

  observe(groups: readonly Float32Array[]): void {
    const { sums } = this;
    sums.weight *= RETENTION;
    sums.values *= RETENTION;
    sums.squares *= RETENTION;
    for (const group of groups) {
      sums.weight += group.length;
      for (let i = 0; i < group.length; i++) {
        sums.values += group[i];
        sums.squares += group[i] ** 2;
      }
    }
  }
}
