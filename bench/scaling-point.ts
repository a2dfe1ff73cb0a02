/**
 * Prints the cost of QMIX at one size, as JSON. It is a program of its own so that its peak memory is its own.
 *   scaling-point.ts <agents> <episode length> <episodes in the replay>
 */
import { mergeLayers } from '../dist/experiments/config/config-layers.js';
import { parseConfig } from '../dist/experiments/config/config.js';
import { createLearner } from '../dist/experiments/training/create-learner.js';
import { wholeEpisode } from '../dist/marl/data/batch.js';
import { useBackend } from '../dist/nn/backend.js';
import { Random } from '../dist/random.js';
import { operationsOf } from './operations.js';
import { timeCalls } from './timing.js';
import { CLOCK, madeUpEpisode, madeUpSpec, QMIX } from './workloads.js';

export interface Cost {
  readonly operations: number;
  readonly replayBytes: number;
  /** To add an episode to the full replay, sample a batch and update. */
  readonly milliseconds: number;
  /** How far the process grew, at its largest. */
  readonly bytes: number;
}

const [agents, length, stored] = process.argv.slice(2).map(Number);
await useBackend('native');
const spec = madeUpSpec(agents, length);
const config = parseConfig(
  mergeLayers(QMIX, { algorithm: { replay: { steps: stored * length, warmup: 1 } } }),
);
const episode = madeUpEpisode(spec, new Random(0));
const bytesBefore = process.memoryUsage.rss();

const learner = await createLearner(config, spec);
// Before the warm-up has passed, learning only stores.
for (let i = 0; i < stored; i++) await learner.learn([structuredClone(episode)], CLOCK);
const learn = (): Promise<unknown> => learner.learn([structuredClone(episode)], { ...CLOCK, envSteps: 1 });
await timeCalls(learn, 0.5);
const milliseconds = await timeCalls(learn, 0.5);
const bytes = 1024 * process.resourceUsage().maxRSS - bytesBefore;

const spans = Array.from({ length: 32 }, () => wholeEpisode(episode));
const arrays = Object.values(episode).filter((value) => ArrayBuffer.isView(value));
const cost: Cost = {
  operations: operationsOf(learner, { kind: 'gru', config, spec, spans }),
  replayBytes: stored * arrays.reduce((sum, array) => sum + array.byteLength, 0),
  milliseconds,
  bytes,
};
console.log(JSON.stringify(cost));
