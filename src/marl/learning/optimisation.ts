import { z } from 'zod';

export const optimiserSchema = z.strictObject({
  name: z.enum(['adam', 'rmsprop']).default('adam').describe('The optimiser.'),
  learningRate: z.number().positive().default(5e-4).describe('At the start of training.'),
  decay: z
    .number()
    .min(0)
    .max(1)
    .default(0)
    .describe('The share of the rate that is lost, linearly, by the end.'),
  maxGradientNorm: z
    .number()
    .positive()
    .default(10)
    .describe('Larger gradients are scaled down to this norm.'),
});

type OptimiserSettings = z.output<typeof optimiserSchema>;

export function learningRateAt({ learningRate, decay }: OptimiserSettings, progress: number): number {
  return learningRate * (1 - decay * progress);
}
