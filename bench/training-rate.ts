import { rmSync } from 'node:fs';
import type { Layer } from '../dist/experiments/config/config-layers.js';
import { train } from '../dist/experiments/launch/train.js';
import type { Progress } from '../dist/experiments/storage/metrics-file.js';
import { cachePath } from './machine.js';

/** The share of a run that passes before the clock starts, in which the replay fills and hot code is compiled. */
const WARM_UP = 0.25;

/** Env steps a second of a real run: acting, simulating, learning and writing metrics. */
export async function trainingRate(config: Layer, preset?: string): Promise<number> {
  const out = cachePath('run');
  rmSync(out, { recursive: true, force: true });
  const rounds: Progress[] = [];
  await train({ preset, config: { ...config, backend: 'native' }, out, onProgress: (at) => rounds.push(at) });
  const timed = rounds.filter(({ envSteps, steps, updates }) => envSteps >= WARM_UP * steps && updates > 0);
  if (timed.length < 2) throw new Error('The run is too short to time: give it more steps.');
  const [first, last] = [timed[0], timed[timed.length - 1]];
  return (last.envSteps - first.envSteps) / (last.seconds - first.seconds);
}
