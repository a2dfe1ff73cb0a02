import { z } from 'zod';
import { optimiserSchema } from '../learning/optimisation.js';
import { policyShape } from '../ppo/settings.js';
import { layersSchema } from '../networks/team-settings.js';

const share = z.number().min(0).max(1);
const { learningRate, decay } = optimiserSchema.shape;

/** BATPAL's types learn from few episodes each, and its presets were tuned with this λ. */
export const BATPAL_LAMBDA = 0.8;

export const attackerSchema = z.strictObject({
  victims: z.number().int().min(1).default(1).describe('How many agents are taken over at once.'),
  layers: layersSchema.default([64, 64]).describe("Widths of the attacker's dense layers."),
  discount: share
    .default(0.97)
    .describe('γ of the return that it lowers, and by which severity is measured.'),
  lambda: share.default(0.95).describe(`λ of GAE. In a run that trains BATPAL, ${BATPAL_LAMBDA} by default.`),
  clip: policyShape.clip,
  entropy: z
    .number()
    .min(0)
    .default(0.03)
    .describe('Weight of the entropy bonus at the start. It falls to 0.'),
  epochs: z.number().int().min(1).max(1000).default(6).describe("Gradient steps on each round's episodes."),
  critic: policyShape.critic,
  optimiser: optimiserSchema
    .extend({
      learningRate: learningRate
        .unwrap()
        .default(3e-3)
        .describe("At the start. Keep it at least at the team's."),
      decay: decay
        .unwrap()
        .default(0.9)
        .describe(decay.description as string),
    })
    .prefault({}),
});

export type AttackerSettings = z.output<typeof attackerSchema>;
