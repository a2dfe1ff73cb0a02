/** Trains one of an audit's attackers for a while. Its state comes back, so that the best can be trained further. */
import type { EnvSpec } from '../../envs/env.js';
import type { EnvPool } from '../../envs/pool.js';
import { Attack } from '../../marl/attack/attack.js';
import { Director, lowerReturn } from '../../marl/attack/director.js';
import { measureFeatures } from '../../marl/attack/feature-statistics.js';
import { returnOf } from '../../marl/core/episode.js';
import { rollout } from '../../marl/core/rollout.js';
import type { Arrays, Numbers } from '../../marl/core/state-dict.js';
import { Random } from '../../random.js';
import { mean } from '../../statistics/statistics.js';
import { adversaryOf } from '../setup/recipes.js';
import { createCollector, evaluationSeed } from '../setup/rollout-context.js';
import type { Recipe } from '../storage/attack-file.js';
import { surfaceOf } from '../storage/attacker-files.js';
import {
  storable,
  teamToJson,
  type Directing,
  type StoredTeam,
  type TeamJson,
} from '../storage/team-file.js';
import type { Stage } from './stage.js';

const STEPS_PER_ROUND = 1500;

export interface PracticeTask {
  /** What it controls: the actions of victims, or what a director does. */
  readonly victims?: readonly number[];
  readonly directing?: Directing;
  /** The observation scales, where the audit had to measure them. */
  readonly scales?: readonly number[];
  readonly seed: number;
  /** The mean length of an episode. */
  readonly length: number;
  /** The env steps of this stint, and the span of its whole training, from 0 to 1, that the stint covers. */
  readonly steps: number;
  readonly progress: readonly [from: number, to: number];
  /** An attack to imitate first, as it plays the episodes of an evaluation. */
  readonly teacher?: { readonly recipe: Recipe; readonly seed: number; readonly episodes: number };
  /** λ of GAE, in place of the config's. */
  readonly lambda?: number;
  /** From an earlier stint. */
  readonly state?: Arrays;
}

export interface Practised {
  readonly network: TeamJson;
  readonly state: Arrays;
  /** The team's mean return in the last third of the stint. */
  readonly return: number;
  readonly envSteps: number;
}

/** One array for data that may come in pieces. It is a copy, which outlives the trainer. */
function joined(data: Numbers | readonly Numbers[]): Numbers {
  if (ArrayBuffer.isView(data)) return data.slice();
  return (data[0].constructor as Float32ArrayConstructor).from(data.flatMap((piece) => Array.from(piece)));
}

async function imitate(
  stage: Stage,
  attack: Attack,
  teacher: NonNullable<PracticeTask['teacher']>,
): Promise<number> {
  const { pool, team, params, atOnce } = stage;
  const adversary = adversaryOf(teacher.recipe);
  const options = { pool, team, params, adversaries: [adversary], seed: evaluationSeed(teacher.seed) };
  const episodes = [];
  for (let first = 0; first < teacher.episodes; first += atOnce) {
    episodes.push(
      ...(await rollout({ ...options, first, count: Math.min(atOnce, teacher.episodes - first) })),
    );
  }
  adversary.dispose?.();
  attack.attacker.imitate(episodes, new Random(teacher.seed, 'cloning'));
  return episodes.reduce((sum, { length }) => sum + length, 0);
}

export async function practise(stage: Stage, task: PracticeTask): Promise<Practised> {
  const { team, params, atOnce, player, hooks } = stage;
  const { victims, directing, scales, seed, length, steps, progress, teacher } = task;
  const spec: EnvSpec = scales ? { ...stage.spec, observationScales: scales } : stage.spec;
  const pool: EnvPool = {
    spec,
    reset: (starts) => stage.pool.reset(starts),
    step: (actions, changes) => stage.pool.step(actions, changes),
    close: () => Promise.resolve(),
  };
  const rollouts = { pool, params, adversaries: [], atOnce, seed, signal: hooks.signal };
  const measuring = createCollector(rollouts, 'survey');
  const context = {
    spec,
    statistics: await measureFeatures(spec, measuring.play),
    settings: { ...player.config.attacker, ...(task.lambda !== undefined && { lambda: task.lambda }) },
  };
  const episodesPerRound = Math.min(Math.max(Math.round(STEPS_PER_ROUND / length), 4), 64);
  const director =
    directing &&
    new Director({ ...context, seed, surface: surfaceOf(directing, spec), purpose: lowerReturn });
  const trainer =
    director?.against(team, episodesPerRound) ??
    new Attack({
      ...{ ...context, seed, team, episodesPerRound },
      victims,
      stealth: 0,
      detector: () => Promise.reject(new Error('An audit has no detector.')),
    });
  try {
    if (task.state) trainer.state.load(task.state);
    const taught = teacher && trainer instanceof Attack ? await imitate(stage, trainer, teacher) : 0;
    const before = taught + measuring.played.envSteps;
    const { play, played } = createCollector(rollouts, `practice from ${progress[0]}`);
    const returns: number[] = [];
    do {
      const share = played.envSteps / steps;
      const { episodes, learn } = await trainer.collect(play, { envSteps: played.envSteps, progress: share });
      await learn({ progress: progress[0] + share * (progress[1] - progress[0]), envSteps: played.envSteps });
      returns.push(mean(episodes.map(returnOf)));
    } while (played.envSteps * (1 + 1 / returns.length) + before <= steps);
    const stored: StoredTeam = director
      ? { ...storable(director.learner.network, director.spec), directing, env: stage.spec }
      : { ...storable((trainer as Attack).attacker.network, spec), victims: victims?.length };
    const state = Object.entries(trainer.state.arrays()).map(([name, { shape, data }]) => [
      name,
      { shape, data: joined(data) },
    ]);
    return {
      network: teamToJson(stored),
      state: Object.fromEntries(state) as Arrays,
      return: mean(returns.slice(Math.floor((2 * returns.length) / 3))),
      envSteps: played.envSteps + before,
    };
  } finally {
    trainer.state.dispose();
  }
}
