import { z } from 'zod';
import { optimiserSchema } from '../../learning/optimisation.js';
import { widthSchema } from '../../networks/team-settings.js';

const share = z.number().min(0).max(1);

const beliefSchema = z.strictObject({
  source: z
    .enum(['learned', 'none', 'perfect'])
    .default('learned')
    .describe('What agents are told of the threat: a belief from their own history, nothing, or the truth.'),
  width: widthSchema.default(64).describe('Of the GRU that forms the belief.'),
  updates: z
    .number()
    .int()
    .min(1)
    .max(1000)
    .default(4)
    .describe('Gradient steps in a round, each on a part of its episodes.'),
  reveal: share
    .default(0.5)
    .describe(
      'The chance that a training team is fed the truth falls from 1 to 0 over this share of its training.',
    ),
  optimiser: optimiserSchema
    .extend({
      learningRate: optimiserSchema.shape.learningRate
        .unwrap()
        .default(3e-3)
        .describe('At the start of training.'),
    })
    .prefault({}),
});

export const batpalSchema = z
  .strictObject({
    types: z
      .number()
      .int()
      .min(1)
      .max(16)
      .default(4)
      .describe('K: how many attackers the team trains against.'),
    attackers: z
      .enum(['banded', 'free', 'fixed'])
      .default('banded')
      .describe('Each is the worst within its severity band, the worst it can be, or frozen.'),
    stealth: z
      .array(z.number().min(0))
      .optional()
      .describe('For `fixed`: one value per type. Each is trained against the reference team, then frozen.'),
    saved: z
      .array(z.string())
      .optional()
      .describe('For `fixed`, in place of `stealth`: one saved attacker per type.'),
    attackedShare: share.default(0.8).describe("Of the team's episodes."),
    worstTypeShare: share
      .optional()
      .describe('Of the attacked episodes, for the last type. The others share the rest. Unset: all alike.'),
    activity: share.positive().default(1).describe('The chance at each step that an attacker acts.'),
    clipped: z.boolean().default(true).describe("Clip the attackers' updates: EC-PPO, or else EC-PG."),
    barrier: z.number().positive().default(0.02).describe('λ of the log barrier, in units of severity.'),
    margin: share
      .default(0.001)
      .describe('ζ: how far inside its band an attacker must be to follow the barrier.'),
    symmetric: z
      .boolean()
      .default(false)
      .describe('The agents are alike, so all victims share one V_min and one severity.'),
    reference: z
      .string()
      .optional()
      .describe('A run whose team is the reference. Unset: it is trained first.'),
    referenceShare: share.default(0.3).describe('Of the steps, for training the reference team.'),
    calibrationShare: share
      .default(0.1)
      .describe('Of the steps, for the attacker that sets V_min, or for fixed types.'),
    belief: beliefSchema.prefault({}),
  })
  .refine((batpal) => batpal.referenceShare + batpal.calibrationShare < 1, {
    error: 'referenceShare and calibrationShare must leave some steps for the rest',
  })
  .refine(
    (batpal) => batpal.attackers !== 'fixed' || (batpal.saved ?? batpal.stealth)?.length === batpal.types,
    {
      error: 'fixed attackers need `saved` or `stealth`, with one entry for each of the `types`',
    },
  )
  .refine((batpal) => batpal.attackers === 'fixed' || (batpal.saved ?? batpal.stealth) === undefined, {
    error: '`saved` and `stealth` need attackers: fixed',
  });

export type BatpalSettings = z.output<typeof batpalSchema>;
