/** The updates that are measured: a learner's settings, and the episodes that it learns from. */
import type { EnvSpec } from '../dist/envs/env.js';
import { LocalPool } from '../dist/envs/local-pool.js';
import { layoutOf } from '../dist/envs/spec.js';
import { mergeLayers, type Layer } from '../dist/experiments/config/config-layers.js';
import { parseConfig, type Config } from '../dist/experiments/config/config.js';
import { createLearner } from '../dist/experiments/training/create-learner.js';
import { envFactory } from '../dist/experiments/config/env-config.js';
import { readLayers } from '../dist/experiments/config/presets.js';
import { packSpans, wholeEpisode, type Span } from '../dist/marl/data/batch.js';
import type { Episode } from '../dist/marl/core/episode.js';
import type { Learner, Metrics } from '../dist/marl/learning/learner.js';
import { rollout } from '../dist/marl/core/rollout.js';
import { ValueLearner } from '../dist/marl/value/learner.js';
import { Replay } from '../dist/marl/data/replay.js';
import { Random } from '../dist/random.js';

export const CLOCK = { envSteps: 0, progress: 0 };

export interface Workload {
  /** Which of the peers' updates does the same. */
  readonly kind: 'gru' | 'lstm' | 'mappo';
  readonly config: Config;
  readonly spec: EnvSpec;
  readonly spans: readonly Span[];
}

/** PyMARL's sizes, with double Q-learning and one-step targets. */
export const QMIX: Layer = {
  env: { name: 'combat', map: '2s3z' },
  team: { network: { type: 'gru', layers: [64], memory: 64 }, inputs: { previousAction: 'one-hot' } },
  algorithm: { mixer: 'qmix', batchSize: 32, qmix: { width: 32, hypernetwork: 64 } },
};

export const MAPPO: Layer = {
  env: { name: 'spread', steps: 50 },
  episodesPerRound: 64,
  team: { network: { layers: [64, 64], activation: 'tanh' } },
  algorithm: { name: 'mappo', epochs: 4, minibatches: 4, critic: { layers: [128, 128] } },
};

/** The sizes of 2s3z. */
export function madeUpSpec(agents = 5, stepLimit = 60): EnvSpec {
  const agent = { observationSize: 80, actionCount: 11 };
  const team = Array.from({ length: agents }, () => agent);
  return { name: 'made-up', version: 1, agents: team, stateSize: 120, stepLimit, masked: true };
}

/** An episode that runs to the step limit, with no zeros in it for a kernel to skip. */
export function madeUpEpisode(spec: EnvSpec, random: Random): Episode {
  const { agents, observationSize, stateSize, actionCount } = layoutOf(spec);
  const length = spec.stepLimit;
  const noise = (width: number): Float32Array =>
    new Float32Array((length + 1) * width).map(() => random.uniform() - 0.5);
  const choices = new Int32Array(length * agents).map(() => random.integer(actionCount));
  const masks = new Uint8Array((length + 1) * agents * actionCount).map(() => random.integer(2));
  for (let row = 0; row < (length + 1) * agents; row++) masks[row * actionCount + (choices[row] ?? 0)] = 1;
  return {
    length,
    observations: noise(agents * observationSize),
    states: noise(stateSize),
    masks,
    choices,
    actions: choices.slice(),
    rewards: new Float64Array(length).map(() => random.uniform()),
    terminated: true,
    figures: {},
  };
}

/** Episodes that an untrained team plays. */
async function played(config: Config, count: number): Promise<{ spec: EnvSpec; episodes: Episode[] }> {
  const pool = new LocalPool(await envFactory(config.env));
  const learner = await createLearner(config, pool.spec);
  const episodes = await rollout({ pool, team: learner.behaviourPolicy(CLOCK), seed: 0, first: 0, count });
  learner.state.dispose();
  return { spec: pool.spec, episodes };
}

export async function fullQmix(): Promise<Workload> {
  const [spec, random] = [madeUpSpec(), new Random(0)];
  const spans = Array.from({ length: 32 }, () => wholeEpisode(madeUpEpisode(spec, random)));
  return { kind: 'gru', config: parseConfig(QMIX), spec, spans };
}

async function unevenQmix(): Promise<Workload> {
  const config = parseConfig(QMIX);
  const { spec, episodes } = await played(config, 32);
  const longestFirst = episodes.toSorted((a, b) => b.length - a.length);
  return { kind: 'gru', config, spec, spans: longestFirst.map(wholeEpisode) };
}

async function mappo(): Promise<Workload> {
  const config = parseConfig(MAPPO);
  const { spec, episodes } = await played(config, config.episodesPerRound);
  return { kind: 'mappo', config, spec, spans: episodes.map(wholeEpisode) };
}

async function paper(): Promise<Workload> {
  const config = parseConfig(mergeLayers(readLayers('hvac/paper')));
  if (config.algorithm.name !== 'value') throw new Error('hvac/paper must be a value learner.');
  const { spec, episodes } = await played(config, 4);
  const replay = new Replay(spec, config.algorithm.replay);
  replay.add(episodes);
  return { kind: 'lstm', config, spec, spans: replay.sample(config.algorithm.batchSize, new Random(0)) };
}

export const WORKLOADS: Record<string, () => Promise<Workload>> = {
  'QMIX, full episodes': fullQmix,
  'QMIX, 2s3z episodes': unevenQmix,
  'MAPPO, one round': mappo,
  '`hvac/paper` LSTM': paper,
};

/** A learner whose target networks differ from its online ones, as they do in training. */
export async function learnerFor({ config, spec }: Workload): Promise<Learner> {
  const learner = await createLearner(config, spec);
  const other = await createLearner({ ...config, seed: config.seed + 1 }, spec);
  const targets = Object.entries(other.state.arrays()).filter(([name]) => name.startsWith('target'));
  const state = { ...learner.state.arrays(), ...Object.fromEntries(targets) };
  learner.state.load(state as Parameters<Learner['state']['load']>[0]);
  other.state.dispose();
  return learner;
}

/** The learner's own update, from episodes as they are stored. */
export async function update(learner: Learner, { spans }: Workload): Promise<Metrics> {
  if (learner instanceof ValueLearner) return learner.update(() => packSpans(spans), CLOCK)[0];
  const episodes = spans.map((span) => span.episode);
  return learner.learn(episodes, CLOCK);
}
