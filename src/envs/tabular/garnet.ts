import { z } from 'zod';
import { Random } from '../../random.js';
import { checkSize, jointCount, type Outcome, type Problem } from './problem.js';

const count = z.number().int().min(1);

export const garnetSchema = z
  .strictObject({
    states: count.default(10).describe('Of the problem `garnet`.'),
    agents: count.max(16).default(2).describe('Its agents.'),
    actions: count.default(3).describe('Of each agent.'),
    branching: count.default(3).describe('How many states a joint action can lead to.'),
    seed: z.number().int().min(0).default(0).describe('Draws its rewards and chances.'),
  })
  .refine(({ states, branching }) => branching <= states, { error: 'branching cannot exceed states' });

/** A random problem: each joint action pays from 0 to 1, and leads to `branching` states with uniformly drawn chances. */
export function garnet(settings: z.output<typeof garnetSchema>): Problem {
  const { states: size, agents, branching, seed } = settings;
  const actions = Array<number>(agents).fill(settings.actions);
  checkSize('env.garnet', size, actions);
  const random = new Random(seed, 'garnet');
  const states = [...Array(size).keys()];
  const outcome = (): Outcome => {
    const cuts = [
      0,
      ...Array.from({ length: branching - 1 }, () => random.uniform()).sort((a, b) => a - b),
      1,
    ];
    const next = states.map((i) => (i < branching ? cuts[i + 1] - cuts[i] : 0));
    return { reward: random.uniform(), next: random.shuffle(next) };
  };
  return {
    name: 'garnet',
    actions,
    states: states.map((state) => `s${state}`),
    start: states.map(() => 1 / size),
    outcomes: states.map(() => Array.from({ length: jointCount(actions) }, outcome)),
  };
}
