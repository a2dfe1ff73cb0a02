import { checkSize, jointActionAt, jointCount, jointIndex, type Problem } from '../tabular/problem.js';
import { move, observationsAt, type BridgeSettings } from './rules.js';

/** The bridge as tables. A state is named by the walkers' places, and the last state is the fall. */
export function bridgeProblem({ walkers, span }: BridgeSettings, gust: number): Problem {
  const [actions, sides] = [2, span + 1].map((count) => new Array<number>(walkers).fill(count));
  const fall = jointCount(sides);
  checkSize(`A bridge with ${walkers} walkers and a span of ${span}`, fall + 1, actions);
  const placings = Array.from({ length: fall }, (_, state) => jointActionAt(sides, state));
  const chances = (state: number, falling: number): number[] =>
    Array.from({ length: fall + 1 }, (_, to) => (to === fall ? falling : to === state ? 1 - falling : 0));
  const outcomes = placings.slice(0, -1).map((places) =>
    Array.from({ length: jointCount(actions) }, (_, joint) => {
      const { places: next, hazard, reward } = move(places, jointActionAt(actions, joint), span);
      return { reward, next: chances(jointIndex(sides, next), gust * hazard) };
    }),
  );
  return {
    name: 'bridge',
    actions,
    states: [...placings.map((places) => places.join('-')), 'fallen'],
    start: chances(0, 0),
    outcomes: [...outcomes, [], []],
    observations: [...placings, placings[0]].map((places) => observationsAt(places, span)),
  };
}
