import { z } from 'zod';

const count = z.number().int().min(1);
const budget = z.union([z.string(), count], { error: 'expected quick, standard, thorough or env steps' });
const episodes = count.max(1e5);

export const boundSchema = z.union([count, z.literal('any')], { error: 'expected a whole number, or any' });

export const hardenSchema = z.strictObject({
  team: z.string().min(1).describe("What is hardened: a run, `scripted:NAME`, or a controller's module."),
  threats: z.array(z.string()).min(1).optional().describe('As for `phalanx audit`. Unset: all that apply.'),
  nominalLoss: z
    .union([z.number().min(0), z.literal('any')], { error: 'expected a share such as 0.05, or any' })
    .default(0.1)
    .describe(
      'How much nominal return may be lost, as a share of its size, or of its lead over random play if that is less. `any` sets no floor.',
    ),
  cleanShare: z
    .number()
    .min(0)
    .max(0.9)
    .optional()
    .describe(
      'The share of training episodes that have no attack. It rises while too much nominal return is lost. Unset: 0.25, or 0 with no floor.',
    ),
  evenShare: z
    .number()
    .min(0)
    .max(1)
    .default(0.3)
    .describe(
      "The share of a threat's episodes that is spread evenly over its attacks, so that none is forgotten. The rest goes to the most harmful. Raise it if mild faults matter too.",
    ),
  squashAbove: z
    .number()
    .positive()
    .optional()
    .describe(
      'The team learns from rewards that grow only as a logarithm beyond this size. Use it where attacks multiply the cost, so that they do not drown all else. Audits use the true rewards.',
    ),
  stages: count
    .max(1000)
    .default(6)
    .describe('Training is cut into this many stages. The team is audited before the first, and after each.'),
  validation: z
    .strictObject({
      budget: budget
        .default('quick')
        .describe(
          'Of those audits, for each threat. A named budget never takes more env steps than `steps`.',
        ),
      episodes: episodes.default(50).describe("For each of their figures. They are not the test's episodes."),
    })
    .prefault({}),
  audit: z
    .strictObject({
      budget: budget.default('standard').describe('Of the fresh audits before and after, for each threat.'),
      episodes: episodes.default(50).describe('For each of their figures.'),
    })
    .prefault({}),
  correction: boundSchema
    .optional()
    .describe(
      "For a controller: the most that an action's number may be moved, or `any` to let any action replace it. Unset: 15% of the range if there are over 6 actions and no masks, and else `any`.",
    ),
  controller: z.string().optional().describe('Set by `phalanx harden`: the controller that is corrected.'),
});

export type HardenConfig = z.output<typeof hardenSchema>;
