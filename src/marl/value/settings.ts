import { z } from 'zod';
import { replaySchema } from '../data/replay.js';
import { optimiserSchema } from '../learning/optimisation.js';
import { scalingSchema } from '../networks/scaling.js';

const share = z.number().min(0).max(1);
const count = z.number().int().min(1);

export const valueShape = {
  discount: share.default(0.99).describe('γ.'),
  lambda: share.default(0).describe('λ of TD(λ). Above 0 it needs the set `none` or `contamination`.'),
  doubleQ: z
    .boolean()
    .default(true)
    .describe('The online network picks the next actions, and the target values them.'),
  loss: z
    .enum(['squared', 'huber'])
    .default('squared')
    .describe('Of the TD error. Huber is linear beyond 1.'),
  rewardScale: z.number().positive().default(1).describe('Multiplies rewards. Aim for values of order 1.'),
  valueBounds: z
    .tuple([z.number(), z.number()])
    .refine(([low, high]) => low < high, { error: 'the first must be below the second' })
    .optional()
    .describe(
      'The lowest and highest discounted return that the env allows. Bootstrapped values are kept within them.',
    ),
  state: scalingSchema.prefault({}),
  batchSize: count.max(100_000).default(32).describe('Episodes, or windows, in an update.'),
  replay: replaySchema.prefault({}),
  updates: z
    .strictObject({
      count: z
        .number()
        .positive()
        .max(10_000)
        .default(1)
        .describe('Updates owed for each unit of experience.'),
      per: z.enum(['episode', 'step']).default('episode').describe('That unit.'),
    })
    .prefault({}),
  target: z
    .strictObject({
      everyUpdates: count.default(200).describe('How often the target networks move.'),
      rate: share.positive().default(1).describe('How far they move: 1 is a copy, and less a soft update.'),
    })
    .prefault({}),
  exploration: z
    .strictObject({
      start: share.default(1).describe('ε at the start.'),
      end: share.default(0.05).describe('ε at the end of its fall.'),
      steps: count.default(50_000).describe('Steps over which it falls, linearly.'),
    })
    .prefault({}),
  optimiser: optimiserSchema.prefault({}),
};

export type ValueSettings = z.output<z.ZodObject<typeof valueShape>>;
