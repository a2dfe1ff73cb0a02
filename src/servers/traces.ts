/** Random play, boiled down to what `checkEnv` compares. */
import { createHash } from 'node:crypto';
import { LOST, RUNNING, type EnvPool, type Frame } from '../envs/pool.js';
import { randomAction } from '../envs/script.js';
import { layoutOf } from '../envs/spec.js';
import { Random } from '../random.js';

export interface Trace {
  readonly seed: number;
  /** One for the reset and one for each step. */
  readonly digests: string[];
  status: number;
  return: number;
  largestFeature: number;
  rewarded: boolean;
  /** Whether a mask ever ruled an action out. */
  restricted: boolean;
}

function record(trace: Trace, frame: Frame, episode: number, allActions: number): void {
  const rowOf = <T extends Float32Array | Float64Array | Uint8Array>(array: T): T => {
    const size = array.length / frame.episodes;
    return array.subarray(episode * size, (episode + 1) * size) as T;
  };
  trace.status = frame.status[episode];
  if (trace.status === LOST) throw new Error('The server went away in mid-episode.');
  const hash = createHash('sha256').update(rowOf(frame.rewards)).update(rowOf(frame.status));
  for (const features of [rowOf(frame.observations), rowOf(frame.states)]) {
    hash.update(features);
    for (const value of features) trace.largestFeature = Math.max(trace.largestFeature, Math.abs(value));
  }
  if (frame.masks) {
    const masks = rowOf(frame.masks);
    hash.update(masks);
    trace.restricted ||= masks.reduce((legal, entry) => legal + entry, 0) < allActions;
  }
  trace.digests.push(hash.digest('base64'));
  trace.return += frame.rewards[episode];
  trace.rewarded ||= frame.rewards[episode] !== 0;
}

/**
 * Every episode draws its actions from the same stream, so two differ only if their seeds make them.
 * `seconds` is the time spent in the pool's steps.
 */
export async function playAtRandom(
  pool: EnvPool,
  seeds: readonly number[],
  maxSteps: number,
): Promise<{ traces: Trace[]; seconds: number }> {
  const { agents, actionCount } = layoutOf(pool.spec);
  const allActions = pool.spec.agents.reduce((total, agent) => total + agent.actionCount, 0);
  const blank = { status: RUNNING, return: 0, largestFeature: 0, rewarded: false, restricted: false };
  const traces = seeds.map((seed): Trace => ({ seed, digests: [], ...blank }));
  const streams = seeds.map(() => new Random(0, 'check'));
  const actions = new Int32Array(seeds.length * agents);
  let seconds = 0;
  let frame = await pool.reset(seeds.map((seed) => ({ seed })));
  for (let step = 0; ; step++) {
    for (const [episode, trace] of traces.entries()) {
      if (trace.status !== RUNNING) continue;
      record(trace, frame, episode, allActions);
      for (let row = episode * agents; row < (episode + 1) * agents; row++) {
        actions[row] = randomAction(streams[episode], actionCount, frame.masks, row * actionCount);
      }
    }
    if (step >= maxSteps || !frame.status.includes(RUNNING)) return { traces, seconds };
    const start = performance.now();
    frame = await pool.step(actions);
    seconds += (performance.now() - start) / 1000;
  }
}
