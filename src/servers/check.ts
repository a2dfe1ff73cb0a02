/** Plays an env at random, and reports what would spoil training on it. */
import type { EnvSpec } from '../envs/env.js';
import { RUNNING, TERMINATED, type EnvPool } from '../envs/pool.js';
import { layoutOf } from '../envs/spec.js';
import { InputError, messageOf } from '../errors.js';
import { deriveSeed } from '../random.js';
import { snapshotFault } from './check-snapshots.js';
import { playAtRandom, type Trace } from './traces.js';

interface Finding {
  readonly name: string;
  readonly outcome: 'pass' | 'warn' | 'fail';
  readonly detail: string;
  readonly advice?: string;
}

export interface CheckOptions {
  /** How many episodes are played together. 4 by default, and at least 2. */
  readonly episodes?: number;
  /** Episodes are followed no further than this. 2000 by default. */
  readonly maxSteps?: number;
  readonly seed?: number;
}

const LARGE_VALUE = 1e4;
const SLOW_STEPS_PER_SECOND = 200;

const pass = (name: string, detail: string): Finding => ({ name, outcome: 'pass', detail });
const warn = (name: string, detail: string, advice: string): Finding => ({
  name,
  outcome: 'warn',
  detail,
  advice,
});
const fail = (name: string, detail: string, advice: string): Finding => ({
  name,
  outcome: 'fail',
  detail,
  advice,
});

/** Pools refuse bad output themselves. These say which check a refusal belongs to, and the first match counts. */
const FAULTS: readonly (readonly [RegExp, string, string])[] = [
  [
    /no legal action|mask/,
    'masks',
    'Give each agent one entry per action, and leave a dead agent one legal action.',
  ],
  [
    /(has|is|entry) -?(NaN|Infinity|nan|inf)\b/,
    'finite values',
    'Look for a division by zero or an overflow, and give absent things the value 0.',
  ],
  [
    /entries, but|must give|stateSize|binary field/,
    'shapes',
    'Make the sizes in the spec those of what reset and step return, at every step.',
  ],
  [
    /status|step limit/,
    'endings',
    'End an episode as terminated when nothing more can be earned, and as truncated when time is up.',
  ],
];

function diagnose(error: unknown): Finding {
  const detail = messageOf(error);
  const [, name, advice] = FAULTS.find(([pattern]) => pattern.test(detail)) ?? [];
  return fail(name ?? 'playing', detail, advice ?? 'Mend this error in the simulator, and check again.');
}

function countDistinct(traces: readonly Trace[]): number {
  return new Set(traces.map((trace) => trace.digests.join())).size;
}

function checkShapes(spec: EnvSpec): Finding {
  const { agents, observationSize, actionCount, stateSize } = layoutOf(spec);
  const sizes = `${agents} agents with up to ${observationSize} features and ${actionCount} actions`;
  if (spec.stateSize !== undefined) return pass('shapes', `${sizes}; a state of ${stateSize}.`);
  const advice =
    'The joined observations stand in for it. Give a state if the simulator knows more than they show.';
  return warn('shapes', `${sizes}; no global state.`, advice);
}

function checkValues(traces: readonly Trace[]): Finding {
  const largest = Math.max(...traces.map((trace) => trace.largestFeature));
  const detail = `All are finite, and the largest feature is ${Number(largest.toPrecision(3))} in size.`;
  if (largest <= LARGE_VALUE) return pass('finite values', detail);
  return warn('finite values', detail, 'Networks learn best from features near 1. Divide by a typical size.');
}

function checkRewards(traces: readonly Trace[]): Finding {
  const mean = traces.reduce((total, trace) => total + trace.return, 0) / traces.length;
  if (traces.some((trace) => trace.rewarded))
    return pass('rewards', `Random play returns ${Number(mean.toPrecision(4))}.`);
  const advice =
    'Learning needs some reward to be found by chance. See that rewards are passed on, or start easier.';
  return warn('rewards', 'Random play earned nothing.', advice);
}

function checkMasks(spec: EnvSpec, traces: readonly Trace[]): Finding {
  if (!spec.masked) return pass('masks', 'The env has none.');
  if (traces.some((trace) => trace.restricted))
    return pass('masks', 'Every agent always had a legal action.');
  return warn(
    'masks',
    'No action was ever ruled out.',
    'If none ever is, drop the masks: steps will be cheaper.',
  );
}

function checkEndings({ stepLimit }: EnvSpec, traces: readonly Trace[]): Finding {
  const ended = traces.filter((trace) => trace.status !== RUNNING);
  const terminated = ended.filter((trace) => trace.status === TERMINATED);
  if (ended.length === 0) {
    const detail = `No episode ended in the ${traces[0].digests.length - 1} steps that were followed.`;
    return warn(
      'endings',
      detail,
      `A round plays whole episodes. Lower the step limit of ${stepLimit} if you can.`,
    );
  }
  const lengths = new Set(terminated.map((trace) => trace.digests.length - 1));
  const advice =
    'Report a time limit as truncated (phalanx-sim: --truncate-at-limit), or values near it will be wrong.';
  if (lengths.has(stepLimit))
    return warn('endings', `An episode terminated right at the step limit of ${stepLimit}.`, advice);
  if (terminated.length === traces.length && lengths.size === 1 && countDistinct(traces) > 1) {
    return warn(
      'endings',
      `Every episode terminated at step ${[...lengths][0]}, as at a time limit.`,
      advice,
    );
  }
  return pass(
    'endings',
    `${terminated.length} terminated and ${ended.length - terminated.length} truncated.`,
  );
}

/** Where the same seeds and actions first led to different things. */
function firstDifference(expected: readonly Trace[], actual: readonly Trace[]): string | undefined {
  for (const { seed, digests } of actual) {
    const original = expected.find((trace) => trace.seed === seed);
    const step = digests.findIndex((digest, index) => digest !== original?.digests[index]);
    if (step >= 0)
      return `Seed ${seed} played out differently from ${step === 0 ? 'the reset' : `step ${step}`} on.`;
  }
  return undefined;
}

function checkVariety(traces: readonly Trace[]): Finding {
  const distinct = countDistinct(traces);
  if (distinct > 1)
    return pass('seeds differ', `${traces.length} seeds gave ${distinct} different episodes.`);
  const advice = 'Unless the env has no randomness at all, pass the seed on to its generator.';
  return warn('seeds differ', 'Under the same actions, every seed gave the same episode.', advice);
}

function checkSpeed(traces: readonly Trace[], seconds: number): Finding {
  const rate = traces.reduce((total, trace) => total + trace.digests.length - 1, 0) / seconds;
  const detail = `${Number(rate.toPrecision(3))} steps a second, with ${traces.length} episodes at once.`;
  if (rate >= SLOW_STEPS_PER_SECOND) return pass('speed', detail);
  return warn(
    'speed',
    detail,
    'Add worker processes (phalanx-sim: --workers), or list several servers in env.url.',
  );
}

async function* findings(pool: EnvPool, seeds: readonly number[], maxSteps: number): AsyncGenerator<Finding> {
  const { spec } = pool;
  const play = async (order: readonly number[], steps = maxSteps): Promise<Trace[]> =>
    (await playAtRandom(pool, order, steps)).traces;
  const traces = await play(seeds);
  yield* [checkShapes(spec), checkValues(traces), checkRewards(traces), checkMasks(spec, traces)];
  yield checkEndings(spec, traces);

  // The second play is the one to time: the first also made the instances.
  const again = await playAtRandom(pool, seeds, maxSteps);
  const unrepeated = firstDifference(traces, again.traces);
  if (unrepeated) {
    const advice =
      'Draw all randomness from a generator of this instance, seeded at each reset, and clear all state there (phalanx-sim: --fresh).';
    yield fail('seeds reproduce', unrepeated, advice);
  } else {
    yield pass('seeds reproduce', 'The same seeds and actions gave the same episodes.');
    // Each instance is cut short in one episode, and then given one that another instance played.
    await play(
      seeds.map((seed) => deriveSeed(seed, 'other')),
      Math.min(3, maxSteps),
    );
    const leak = firstDifference(traces, await play([...seeds.slice(1), seeds[0]]));
    const advice =
      'Clear all state in reset, and share none between instances: no global generator or counter.';
    yield leak
      ? fail('clean reset', leak, advice)
      : pass('clean reset', 'Earlier and neighbouring episodes left no trace.');
    if (pool.snapshot) {
      const fault = await snapshotFault(pool, seeds[0]);
      yield fault
        ? fail(
            'snapshots',
            fault,
            'Save all state but the random generator, and seed that anew when restoring.',
          )
        : pass('snapshots', 'Copies went on from a snapshot as they should.');
    }
  }
  yield checkVariety(traces);
  yield checkSpeed(again.traces, again.seconds);
}

/** The findings in the order they were made. An error from the env is the last of them. */
export async function checkEnv(pool: EnvPool, options: CheckOptions = {}): Promise<Finding[]> {
  const { episodes = 4, maxSteps = 2000, seed = 0 } = options;
  if (!Number.isInteger(episodes) || episodes < 2) throw new InputError('A check needs 2 or more episodes.');
  const seeds = Array.from({ length: episodes }, (_, episode) => deriveSeed(seed, 'check', episode));
  const found: Finding[] = [];
  try {
    for await (const finding of findings(pool, seeds, maxSteps)) found.push(finding);
  } catch (error) {
    if (error instanceof InputError || (error instanceof Error && error.name === 'AbortError')) throw error;
    found.push(diagnose(error));
  }
  return found;
}
