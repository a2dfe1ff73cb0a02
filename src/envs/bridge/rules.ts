/** The rules of the bridge, which the env and its exact form share. A place runs from 0 to `span`, the two banks. */
import { z } from 'zod';

export const bridgeSchema = z.strictObject({
  walkers: z.number().int().min(2).max(16).default(2).describe('How many agents are on the rope.'),
  span: z.number().int().min(2).max(100).default(10).describe('The planks from bank to bank.'),
});
export type BridgeSettings = z.output<typeof bridgeSchema>;

export const [CREEP, RUN] = [0, 1];

export const GUST = {
  default: 0.04,
  min: 0,
  max: 1,
  dynamic: true,
  description: 'The chance of a gust at each step.',
};

/** A team that creeps all the way spends this share of its prize on time. */
const CREEPING_COST = 0.6;

/** How exposed a walker is who runs to this place: 1 in the middle, and 0 on the banks. */
export function exposureAt(place: number, span: number): number {
  return (4 * place * (span - place)) / span ** 2;
}

export interface Move {
  readonly places: number[];
  /** The chance that a gust, if there is one, throws the team off. */
  readonly hazard: number;
  readonly arrived: boolean;
  readonly reward: number;
}

/** A walker who creeps stays clipped on, and is safe. One who runs is not, and a fall drags the whole rope down. */
export function move(places: readonly number[], actions: ArrayLike<number>, span: number): Move {
  const next = places.map((place, walker) => Math.min(place + (actions[walker] === RUN ? 2 : 1), span));
  const shareOf = (part: (walker: number) => number): number =>
    places.reduce((sum, _, walker) => sum + part(walker), 0) / places.length;
  const arrived = next.every((place) => place === span);
  return {
    places: next,
    hazard: shareOf((walker) => (actions[walker] === RUN ? exposureAt(next[walker], span) : 0)),
    arrived,
    reward: Number(arrived) - (CREEPING_COST / span) * shareOf((walker) => Number(places[walker] < span)),
  };
}

/** Each walker sees every place, its own first, from -1 to 1, and then how exposed a run from each would be. */
export function observationsAt(places: readonly number[], span: number): number[][] {
  return places.map((_, walker) => {
    const ordered = [...places.slice(walker), ...places.slice(0, walker)];
    return [
      ...ordered.map((place) => (2 * place) / span - 1),
      ...ordered.map((place) => exposureAt(Math.min(place + 2, span), span)),
    ];
  });
}
