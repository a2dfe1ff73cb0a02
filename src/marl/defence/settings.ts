import { z } from 'zod';

const share = z.number().min(0).max(1);

const threatShape = {
  budget: z
    .number()
    .min(0)
    .default(0.1)
    .describe("ε: the attack to prepare for, in the env's observation scales."),
  ramp: share.default(0.5).describe('The share of training over which the defence rises to full strength.'),
};

const regulariserShape = {
  weight: z
    .number()
    .min(0)
    .default(0.1)
    .describe('κ: of the loss on the most harmful observation in the budget.'),
  steps: z.number().int().min(1).max(100).default(2).describe('Of the PGD that looks for it.'),
  moments: z.number().int().min(1).default(256).describe("How many of a batch's steps it is looked for at."),
  timeDecay: share.default(1).describe('TDRT: step t of an episode weighs this to the power t.'),
  timeFloor: share.default(0).describe('The lower bound on the `timeDecay` weight.'),
};

export const policyDefenceSchema = z.strictObject({
  ...threatShape,
  regulariser: z.strictObject(regulariserShape).prefault({}),
});

export const valueDefenceSchema = z
  .strictObject({
    ...threatShape,
    regulariser: z
      .strictObject({
        ...regulariserShape,
        margin: z
          .number()
          .min(0)
          .default(0.05)
          .describe('c: the lead at which the best utility is left alone.'),
      })
      .optional(),
    valt: z
      .strictObject({
        draws: z
          .number()
          .int()
          .min(1)
          .max(100)
          .default(4)
          .describe('Perturbed next observations for each agent.'),
        steps: z
          .number()
          .int()
          .min(0)
          .max(100)
          .default(2)
          .describe('Of the PGD that adds one more. 0 adds none.'),
        worstShare: share
          .default(1)
          .describe('κ of VALT-EPS: the weight of the worst draw against their mean.'),
        temperature: z
          .number()
          .positive()
          .optional()
          .describe('α of VALT-SOFT, in scaled reward, which is then used in place of VALT-EPS.'),
        noisyShare: share
          .default(0.5)
          .describe('Of the steps at which the team explores under uniform noise.'),
      })
      .optional(),
    wocar: z
      .strictObject({
        worstShare: share
          .default(0.5)
          .describe('κ: the weight of the worst-attack value against the clean one.'),
      })
      .optional(),
  })
  .refine(({ valt, wocar }) => !(valt && wocar), {
    error: 'valt and wocar each replace the target, so choose one',
  })
  .refine(({ regulariser, valt, wocar }) => regulariser ?? valt ?? wocar, {
    error: 'it needs regulariser, valt or wocar; {} takes the defaults of one',
  });

export type ValueDefenceSettings = z.output<typeof valueDefenceSchema>;
export type RegulariserSettings = z.output<z.ZodObject<typeof regulariserShape>>;
export type Threatened = z.output<z.ZodObject<typeof threatShape>>;

/** From 0 to 1. */
export function strengthAt({ ramp }: Threatened, progress: number): number {
  return progress >= ramp ? 1 : progress / ramp;
}
