import { z } from 'zod';

const count = (min: number, max: number): z.ZodNumber => z.number().int().min(min).max(max);

export const foragingSchema = z.strictObject({
  variant: z
    .enum(['standard', 'batpal'])
    .default('standard')
    .describe("The rules: those of lbforaging, or those of the BATPAL paper's altered copy."),
  size: count(4, 64).default(8).describe('The side of the square grid.'),
  players: count(1, 32).default(2).describe('The number of players: fewer than the cells off the border.'),
  food: count(1, 64)
    .default(2)
    .describe('The number of foods. They keep off the border and over two steps apart, so fewer may fit.'),
  sight: count(0, 64)
    .optional()
    .describe('How many cells far a player sees. `2s` in an lbforaging name means 2. Unset: the whole grid.'),
  cooperative: z
    .boolean()
    .default(true)
    .describe('Gives every food the level Λ, that of the three weakest players together.'),
  steps: count(1, 10_000).default(50).describe('The step limit.'),
});

export type ForagingSettings = z.output<typeof foragingSchema>;
