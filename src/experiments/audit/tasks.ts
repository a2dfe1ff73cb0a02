/**
 * The pieces of work that an audit is made of. A task is plain data, and its result depends on nothing else. So any
 * process can do it, and a result that is on disk need not be worked out again.
 */
import { planAhead, searchSequence, type Planned } from '../../marl/attack/planning/planner.js';
import { LostScene } from '../../marl/attack/planning/scene.js';
import { play, type Outcome } from '../evaluation/play.js';
import { adversaryOf } from '../setup/recipes.js';
import { evaluationSeed } from '../setup/rollout-context.js';
import type { Recipe } from '../storage/attack-file.js';
import { practise } from './practice.js';
import type { Stage } from './stage.js';

/** A search is started again this often when its server is lost. */
const MAX_ATTEMPTS = 5;

/** Plays an attack exactly as `evaluate` would. */
async function playAttack(
  stage: Stage,
  { recipe, seed, episodes }: { recipe: Recipe; seed: number; episodes: number },
): Promise<{ outcome: Outcome; envSteps: number }> {
  const { pool, team, params, atOnce } = stage;
  const adversary = adversaryOf(recipe);
  let envSteps = 0;
  try {
    const outcome = await play({
      ...{ pool, team, params, atOnce, seed, episodes },
      adversaries: [adversary],
      onEpisode({ length }) {
        stage.hooks.signal?.throwIfAborted();
        envSteps += length;
      },
    });
    return { outcome, envSteps };
  } finally {
    adversary.dispose?.();
  }
}

export interface PlanTask {
  /** Whether the episode's future is settled, so that plans may be tried on the episode itself. */
  readonly foreseeable: boolean;
  readonly victims: readonly number[];
  readonly guides: readonly Recipe[];
  readonly seed: number;
  readonly index: number;
  readonly budget: number;
  readonly length: number;
  readonly known?: readonly (readonly number[])[];
}

/** Finds the victims' actions for one episode of an evaluation. */
async function planEpisode(stage: Stage, task: PlanTask): Promise<Planned> {
  const { pool: branches, team, params, widest: atOnce } = stage;
  const guides = task.guides.map(adversaryOf);
  const planning = { ...task, seed: evaluationSeed(task.seed), team, params, guides, branches, atOnce };
  try {
    for (let attempt = 1; ; attempt++) {
      try {
        return await (task.foreseeable ? searchSequence : planAhead)({
          ...planning,
          trunk: await stage.trunk(),
        });
      } catch (error) {
        if (!(error instanceof LostScene) || attempt === MAX_ATTEMPTS) throw error;
      }
    }
  } finally {
    for (const guide of guides) guide.dispose?.();
  }
}

const TASKS = { play: playAttack, plan: planEpisode, practise };

export type TaskKind = keyof typeof TASKS;
export type TaskInput<Kind extends TaskKind> = Parameters<(typeof TASKS)[Kind]>[1];
export type TaskResult<Kind extends TaskKind> = Awaited<ReturnType<(typeof TASKS)[Kind]>>;

export interface Task {
  readonly kind: TaskKind;
  readonly input: unknown;
}

export function perform(stage: Stage, { kind, input }: Task): Promise<unknown> {
  stage.hooks.signal?.throwIfAborted();
  return TASKS[kind](stage, input as never);
}
