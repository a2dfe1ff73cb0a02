import type { Random } from '../../../random.js';
import type { Move } from './scene.js';

/** What plans are made of. */
export interface PlanShape {
  readonly steps: number;
  /** The moves that each victim has. The first `steady` are each tried by themselves, and drawn more often. */
  readonly steady: number;
  readonly moves: readonly (readonly Move[])[];
}

/** A search tries each action by itself only up to this many. */
export const MOST_STEADY = 12;

/** The actions below `count`, with the first and the last at the front, and the gaps between them then halved. */
export function coarseToFine(count: number): number[] {
  const order = new Set([0, count - 1]);
  for (let parts = 2; order.size < count; parts *= 2)
    for (let part = 1; part < parts; part += 2) order.add(Math.round((part * (count - 1)) / parts));
  return [...order];
}

/** The steps from `from` up to, but not including, `to`. */
export interface Window {
  readonly from: number;
  readonly to: number;
}

/** The plan that makes these moves, one for each victim, at every step. */
export function steadyPlan({ steps }: PlanShape, moves: readonly Move[]): Int32Array {
  return Int32Array.from({ length: steps * moves.length }, (_, at) => moves[at % moves.length]);
}

/** The plans in which each victim keeps to one move. With several victims, they all take the nth of their moves. */
export function steadyPlans(shape: PlanShape): Int32Array[] {
  const most = Math.min(shape.steady, Math.max(...shape.moves.map((moves) => moves.length)));
  return Array.from({ length: most }, (_, n) =>
    steadyPlan(
      shape,
      shape.moves.map((moves) => moves[n % moves.length]),
    ),
  );
}

/**
 * A copy of a plan with one or two stretches overwritten, by one move or by two that alternate. Stretches begin
 * within the window. Short ones adjust a plan, and long ones try something else.
 */
export function mutate(
  plan: Int32Array,
  { steps, moves, steady }: PlanShape,
  { from, to }: Window,
  random: Random,
): Int32Array {
  const mutant = plan.slice();
  const victims = moves.length;
  for (let stretches = 1 + random.integer(2); stretches > 0; stretches--) {
    const victim = random.integer(victims);
    const own = moves[victim];
    const draw = (): Move =>
      own[random.integer(random.uniform() < 0.5 ? Math.min(steady, own.length) : own.length)];
    const first = draw();
    const pair = [first, random.uniform() < 0.3 ? draw() : first];
    const start = from + random.integer(to - from);
    const length =
      random.uniform() < 0.6
        ? Math.floor(steps ** random.uniform())
        : 1 + random.integer(Math.ceil(steps / 3));
    const end = Math.min(start + length, steps);
    for (let step = start; step < end; step++) mutant[step * victims + victim] = pair[step % 2];
  }
  return mutant;
}
