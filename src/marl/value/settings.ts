import { z } from 'zod';
import { optimiserSchema } from '../optimisation.js';
import { scalingSchema } from '../scaling.js';

const share = z.number().min(0).max(1);
const count = z.number().int().min(1);

export const replaySchema = z
  .strictObject({
    steps: count.default(200_000).describe('Capacity in steps. The oldest episodes leave first.'),
    warmup: z.number().int().min(0).default(1000).describe('Steps to collect before the first update.'),
    window: count.optional().describe('Sample windows of this many steps. Unset: whole episodes.'),
    burnIn: z.number().int().min(0).default(0).describe('Steps read before a window to warm up the memory.'),
  })
  .refine((replay) => replay.burnIn === 0 || replay.window !== undefined, { error: 'burnIn needs a window' });

export type ReplaySettings = z.output<typeof replaySchema>;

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
