/** Ways to look for a harmful shift of the observations. Rows do not bear on each other, so all are searched at once. */
import { compute } from '../../nn/compute.js';
import { inputGradient } from '../../nn/input-gradient.js';
import { copyFloats } from '../core/copy.js';
import type { Objective } from './objectives.js';
import type { DifferentiableProbe } from './differentiable-probe.js';
import type { PolicyProbe } from '../core/probe.js';

/** PGD's steps add up to this many radii, so that it can cross the box from any start. */
const REACH = 2.5;

/** Keeps, for each row, the shift with the highest value so far. */
class Best {
  readonly shift: Float32Array;
  private values?: Float32Array;

  constructor(size: number) {
    this.shift = new Float32Array(size);
  }

  offer(shift: Float32Array, values: Float32Array): void {
    const best = (this.values ??= new Float32Array(values.length).fill(-Infinity));
    const width = shift.length / values.length;
    for (let row = 0; row < values.length; row++) {
      if (!(values[row] > best[row])) continue;
      best[row] = values[row];
      copyFloats(shift, row * width, this.shift, row * width, width);
    }
  }
}

/** PGD from `start`: the best shift met. One step from no shift is FGSM. */
export function projectedAscent(
  probe: DifferentiableProbe,
  objective: Objective,
  radii: Float32Array,
  start: Float32Array,
  steps: number,
): Float32Array {
  const shift = start.slice();
  const best = new Best(shift.length);
  const stride = REACH / steps;
  for (let step = 0; step < steps; step++) {
    const { values, gradient } = inputGradient(
      (x) => objective(probe.scores(x)),
      () => probe.tensorOf(shift),
    );
    best.offer(shift, values);
    for (let i = 0; i < shift.length; i++) {
      if (gradient[i] > 0) shift[i] = Math.min(shift[i] + stride * radii[i], radii[i]);
      else if (gradient[i] < 0) shift[i] = Math.max(shift[i] - stride * radii[i], -radii[i]);
    }
  }
  best.offer(
    shift,
    compute(() => objective(probe.scores(probe.tensorOf(shift)))),
  );
  return best.shift;
}

/** With no gradient: of some shifts, the one under which each row's choice does the most `harm`. */
export function bestOfDraws(
  probe: PolicyProbe,
  harm: (row: number, choice: number) => number,
  shifts: readonly Float32Array[],
): Float32Array {
  const best = new Best(shifts[0].length);
  for (const shift of shifts)
    best.offer(
      shift,
      Float32Array.from(probe.choose(shift), (choice, row) => harm(row, choice)),
    );
  return best.shift;
}
