import { z } from 'zod';
import { optimiserSchema } from '../learning/optimisation.js';
import { scalingSchema } from '../networks/scaling.js';
import { layersSchema } from '../networks/team-settings.js';

const share = z.number().min(0).max(1);

export const policyShape = {
  discount: share.default(0.99).describe('γ.'),
  lambda: share.default(0.95).describe('λ of GAE.'),
  clip: z.number().positive().default(0.2).describe('ε: how far the probability ratio may move from 1.'),
  entropy: z.number().min(0).default(0.01).describe('Weight of the entropy bonus.'),
  entropyDecay: share.default(0).describe('The share of that weight that is lost, linearly, by the end.'),
  epochs: z.number().int().min(1).max(1000).default(5).describe("Passes over each round's episodes."),
  minibatches: z
    .number()
    .int()
    .min(1)
    .default(1)
    .describe('Parts, of whole episodes, that a round is cut into.'),
  state: scalingSchema.prefault({}),
  critic: z
    .strictObject({
      layers: layersSchema.default([64, 64]).describe('Widths of its dense layers.'),
      normalise: z
        .boolean()
        .default(true)
        .describe('It predicts returns scaled by their running mean and deviation.'),
    })
    .prefault({}),
  optimiser: optimiserSchema.prefault({}),
};

export type PolicySettings = z.output<z.ZodObject<typeof policyShape>>;
