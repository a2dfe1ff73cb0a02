import { z } from 'zod';

const MAX_BODIES = 64;

export const spreadSchema = z.strictObject({
  agents: z.number().int().min(1).max(MAX_BODIES).default(3).describe('The number of agents.'),
  landmarks: z
    .number()
    .int()
    .min(1)
    .max(MAX_BODIES)
    .optional()
    .describe('The number of landmarks. By default there is one per agent.'),
  steps: z
    .number()
    .int()
    .min(1)
    .max(10_000)
    .default(25)
    .describe('The length of an episode. The BATPAL paper uses 50.'),
  localRatio: z
    .number()
    .min(0)
    .max(1)
    .default(0.5)
    .describe('λ: the weight of collisions in the reward. Covering the landmarks has the rest.'),
  collisionPenalty: z
    .number()
    .min(0)
    .max(1000)
    .default(1)
    .describe('κ: what a collision costs each agent in it.'),
  selfCollision: z
    .boolean()
    .default(false)
    .describe('Counts each agent as colliding with itself, as `simple_spread_v2` does.'),
});

export type SpreadSettings = z.output<typeof spreadSchema>;
