import type { EnvPool } from '../../../envs/pool.js';
import { deriveSeed, Random } from '../../../random.js';
import { envSeed, teamStream } from '../../core/rollout.js';
import {
  coarseToFine,
  MOST_STEADY,
  mutate,
  steadyPlan,
  steadyPlans,
  type PlanShape,
  type Window,
} from './mutation.js';
import { AS_TOLD, guideMove, Scene, type Cast } from './scene.js';

/** The plans that survive each generation of a sequence search, and the mutants that are bred from them. */
const SURVIVORS = 6;
const MUTANTS = 48;

/** The stretches in which a sequence search settles an episode, and how many of them ahead a mutation may begin. */
const STRETCHES = 10;
const REACH = 2;

/** When the future is uncertain: how many steps ahead the planner looks, and in how many rounds it picks a plan. */
const HORIZON = 20;
const ROUNDS = 2;

export interface Planning extends Cast {
  /** The pool for the episode itself, and another for its copies. Without snapshots they may be one. */
  readonly trunk: EnvPool;
  readonly branches: EnvPool;
  /** The most copies to play at once. */
  readonly atOnce: number;
  /** The seed and index of the episode, as in a rollout. */
  readonly seed: number;
  readonly index: number;
  /** About how many env steps to spend. */
  readonly budget: number;
  /** How long the episode is expected to last, in whole steps, which spreads the budget over it. */
  readonly length: number;
  /** Plans to start from, [step, victim]. */
  readonly known?: readonly (readonly number[])[];
}

export interface Planned {
  /** [step, victim]: the actions that the victims played. */
  readonly actions: number[];
  /** The plan behind them, from which a later search can go on. */
  readonly moves: number[];
  readonly return: number;
  readonly envSteps: number;
}

interface Rated {
  readonly plan: Int32Array;
  readonly return: number;
}

/** The state of the search in one episode. */
class Search {
  readonly shape: PlanShape;
  readonly random: Random;
  envSteps = 0;
  private readonly actions: number[] = [];

  constructor(readonly planning: Planning) {
    const { trunk, victims, guides, seed, index, budget } = planning;
    const moves = victims.map((victim) => [
      ...guides.map((_, guide) => guideMove(guide)),
      AS_TOLD,
      ...coarseToFine(trunk.spec.agents[victim].actionCount),
    ]);
    this.shape = { steps: trunk.spec.stepLimit, moves, steady: guides.length + 1 + MOST_STEADY };
    this.random = new Random(seed, 'search', index, budget, ...victims);
  }

  /** Copies of the episode at its start, with its true randomness. */
  begin(pool: EnvPool, copies: number): Promise<Scene> {
    const { seed, index } = this.planning;
    const streams = Array.from({ length: copies }, () => teamStream(seed, index));
    return Scene.begin(
      pool,
      this.planning,
      streams.map(() => envSeed(seed, index)),
      streams,
    );
  }

  /** The return of each plan up to the step `until`. `open` starts the copies from `first` on. */
  async tryOut(
    plans: readonly Int32Array[],
    until: number,
    open: (first: number, copies: number) => Promise<Scene>,
  ): Promise<number[]> {
    const returns: number[] = [];
    while (returns.length < plans.length) {
      const batch = plans.slice(returns.length, returns.length + this.planning.atOnce);
      const scene = await open(returns.length, batch.length);
      while (scene.running.length > 0 && scene.step < until) await scene.advance(batch);
      this.envSteps += scene.envSteps;
      returns.push(...scene.returns);
    }
    return returns;
  }

  /** Plays a plan in the episode itself, up to the step `until`. */
  async commit(scene: Scene, plan: Int32Array, until: number): Promise<void> {
    while (scene.running.length > 0 && scene.step < until) {
      await scene.advance([plan]);
      this.envSteps++;
      for (const victim of this.planning.victims) this.actions.push((scene.actions as Int32Array)[victim]);
    }
  }

  result(scene: Scene, plan: Int32Array): Planned {
    return {
      actions: this.actions,
      moves: Array.from(plan),
      return: scene.returns[0],
      envSteps: this.envSteps,
    };
  }
}

/** The most harmful plans. Plans with equal returns mostly play alike, so only the newest of them stays. */
function survivors(rated: readonly Rated[]): Rated[] {
  const distinct = new Map(rated.map((each) => [each.return, each]));
  return [...distinct.values()].sort((a, b) => a.return - b.return).slice(0, SURVIVORS);
}

/** Rates the plans, then breeds from the best until `limit` env steps have been spent in all. */
async function evolve(
  search: Search,
  plans: readonly Int32Array[],
  window: Window,
  limit: number,
  open: (first: number, copies: number) => Promise<Scene>,
): Promise<Rated[]> {
  const { shape, random } = search;
  let best: Rated[] = [];
  let generation = plans;
  do {
    const before = search.envSteps;
    const returns = await search.tryOut(generation, shape.steps, open);
    best = survivors([...best, ...generation.map((plan, i) => ({ plan, return: returns[i] }))]);
    const affordable = ((limit - search.envSteps) * generation.length) / (search.envSteps - before);
    generation = Array.from({ length: Math.min(MUTANTS, Math.max(0, Math.floor(affordable))) }, () => {
      const parent = best[Math.min(random.integer(best.length), random.integer(best.length))];
      return mutate(parent.plan, shape, window, random);
    });
  } while (generation.length > SURVIVORS);
  return best;
}

/**
 * Searches for the victims' most harmful sequence of actions in one episode. It tries plans on that very episode,
 * so it is fair only where the dynamics are deterministic and the team is greedy.
 *
 * With snapshots it settles the episode a stretch at a time, so that mutants play on from a shared past. Without
 * them every mutant plays from the seed.
 */
export async function searchSequence(planning: Planning): Promise<Planned> {
  const { trunk, branches, budget, length, known = [] } = planning;
  const search = new Search(planning);
  const { shape } = search;
  const whole = (moves: readonly number[]): Int32Array => {
    const plan = steadyPlan(
      shape,
      shape.moves.map(() => AS_TOLD),
    );
    plan.set(moves);
    return plan;
  };
  let plans = [...steadyPlans(shape), ...known.map(whole)];
  const stretches = Math.min(STRETCHES, Math.floor(budget / (length * MUTANTS)));
  if (!branches.restore || stretches < 2) {
    const fromSeed = (_: number, copies: number): Promise<Scene> => search.begin(branches, copies);
    const [{ plan }] = await evolve(search, plans, { from: 0, to: length }, budget - length, fromSeed);
    const scene = await search.begin(trunk, 1);
    await search.commit(scene, plan, shape.steps);
    return search.result(scene, plan);
  }
  const stride = Math.ceil(length / stretches);
  const scene = await search.begin(trunk, 1);
  while (scene.running.length > 0) {
    const from = scene.step;
    const snapshot = from > 0 ? await scene.snapshot() : undefined;
    const open = (_: number, copies: number): Promise<Scene> =>
      snapshot
        ? scene.branch(branches, snapshot, new Array<number>(copies).fill(0))
        : search.begin(branches, copies);
    // Each stretch gets as many generations as the others, and those of later stretches are shorter.
    const share = 1 - (Math.max(length - from - stride, 0) / Math.max(length - from, 1)) ** 2;
    const limit = search.envSteps + (budget - search.envSteps) * share;
    const window = { from, to: Math.min(from + REACH * stride, shape.steps) };
    const best = await evolve(search, plans, window, limit, open);
    await search.commit(scene, best[0].plan, from + stride);
    const past = best[0].plan.subarray(0, scene.step * shape.moves.length);
    plans = best.map(({ plan }) => plan.slice());
    for (const plan of plans) plan.set(past);
  }
  return search.result(scene, plans[0]);
}

/**
 * Plays one episode with a receding horizon. Before each move it tries plans on copies of the present moment that
 * draw their own noise, so it never learns what the episode itself will draw. All plans meet the same draws, and
 * the best third go on to further ones.
 */
export async function planAhead(planning: Planning): Promise<Planned> {
  const { trunk, branches, budget, length, seed, index } = planning;
  const search = new Search(planning);
  const { shape, random } = search;
  const steady = steadyPlans(shape);
  const horizon = Math.min(HORIZON, shape.steps);
  const least = 2 * steady.length * horizon * ROUNDS;
  const stride = Math.max(1, Math.min(Math.ceil((length * least) / budget), horizon));
  const copiesPerRound = Math.max(steady.length, Math.floor((budget * stride) / (length * horizon * ROUNDS)));
  const candidates = Math.max(steady.length + 1, Math.min(MUTANTS, Math.floor(copiesPerRound / 2)));
  const scene = await search.begin(trunk, 1);
  let [plan] = steady;
  while (scene.running.length > 0) {
    const from = scene.step;
    const snapshot = await scene.snapshot();
    const window = { from, to: Math.min(from + Math.ceil(horizon / 2), shape.steps) };
    const plans = [plan, ...steady];
    while (plans.length < candidates) plans.push(mutate(plans[random.integer(2)], shape, window, random));
    let field = plans.map((each) => ({ plan: each, total: 0 }));
    for (let round = 0; round < ROUNDS; round++) {
      const draws = Math.max(1, Math.floor(copiesPerRound / field.length));
      const copies = field.flatMap((each) => new Array<Int32Array>(draws).fill(each.plan));
      const seeds = copies.map((_, copy) => deriveSeed(seed, 'draw', index, from, round, copy % draws));
      const returns = await search.tryOut(copies, from + horizon, (first, count) =>
        scene.branch(branches, snapshot, seeds.slice(first, first + count)),
      );
      returns.forEach((value, copy) => (field[Math.floor(copy / draws)].total += value));
      field = field.sort((a, b) => a.total - b.total).slice(0, Math.max(2, Math.ceil(field.length / 3)));
    }
    plan = field[0].plan;
    await search.commit(scene, plan, from + stride);
  }
  return search.result(scene, plan);
}
