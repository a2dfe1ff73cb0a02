import { RUNNING } from '../../envs/pool.js';
import { layoutOf } from '../../envs/spec.js';
import type { Stage } from './stage.js';

const MEASURING_MS = 1000;

/** The env steps that the simulator plays in a second, measured in at most one episode's time. */
export async function measureSpeed({ pool, spec, params, atOnce }: Stage): Promise<number> {
  const { agents, actionCount } = layoutOf(spec);
  const began = performance.now();
  let frame = await pool.reset(Array.from({ length: atOnce }, (_, seed) => ({ seed, params })));
  let steps = 0;
  do {
    const { masks, status } = frame;
    steps += status.filter((each) => each === RUNNING).length;
    const firstLegal = (row: number): number =>
      Math.max(masks?.subarray(row * actionCount, (row + 1) * actionCount).indexOf(1) ?? 0, 0);
    frame = await pool.step(Int32Array.from({ length: atOnce * agents }, (_, row) => firstLegal(row)));
  } while (frame.status.includes(RUNNING) && performance.now() - began < MEASURING_MS);
  return (1000 * steps) / (performance.now() - began);
}
