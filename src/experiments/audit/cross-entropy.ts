import { deriveSeed, Random } from '../../random.js';
import { mean } from '../../statistics/statistics.js';
import type { Candidate, Contest } from './contest.js';

const GENERATIONS = 8;
const POPULATION = 24;
const ELITE = 6;
const FEWEST_EPISODES = 4;
const MOST_EPISODES = 50;

/**
 * The cross-entropy method, which needs no gradient. It looks for the most harmful point in a box that runs from 0
 * to 1, and gives the attacks at the points that it ends with. It gives none if the share of the budget is too small.
 */
export async function crossEntropy(
  contest: Contest,
  share: number,
  start: readonly number[],
  attackAt: (point: readonly number[]) => Candidate,
): Promise<Candidate[]> {
  const { survey, seed } = contest.venue;
  const { attack, work = { teamPasses: 2 } } = attackAt(start);
  const affordable = contest.affordable(share, work) / survey.length / POPULATION;
  const generations = Math.min(
    Math.floor(affordable / FEWEST_EPISODES),
    GENERATIONS * Math.ceil(start.length / 8),
  );
  if (generations < 2) {
    contest.leftOut.push(`The budget was too small for the attack ${attack}.`);
    return [];
  }
  contest.begin(attack);
  const episodes = Math.min(Math.floor(affordable / generations), MOST_EPISODES);
  const random = new Random(seed, attack);
  const before = contest.envSteps;
  let centre = start;
  let deviations = start.map(() => 0.5);
  let best = start;
  for (let generation = 0; generation < generations; generation++) {
    const drawn = Array.from({ length: POPULATION - 1 }, () =>
      centre.map((value, i) => Math.min(Math.max(value + deviations[i] * random.normal(), 0), 1)),
    );
    const candidates = [best, ...drawn].map((point) => ({ point, candidate: attackAt(point) }));
    // Each generation has new episodes, so that no point wins by suiting a few.
    const ranked = await contest.screen(
      candidates.map(({ candidate }) => candidate),
      episodes,
      deriveSeed(seed, attack, generation),
    );
    const elite = ranked
      .slice(0, ELITE)
      .flatMap(({ recipe }) =>
        candidates.filter(({ candidate }) => candidate.recipe === recipe).map(({ point }) => point),
      );
    best = elite[0];
    centre = centre.map((_, i) => mean(elite.map((point) => point[i])));
    deviations = deviations.map(
      (last, i) => (last + Math.sqrt(mean(elite.map((point) => (point[i] - centre[i]) ** 2)))) / 2,
    );
  }
  const envSteps = contest.envSteps - before;
  return [best, centre, centre.map(Math.round)].map((point) => ({ ...attackAt(point), envSteps }));
}
