import { z } from 'zod';
import { InputError } from '../../errors.js';
import type { Scaling } from '../../nn/ops/index.js';

const perFeature = z.union([z.number(), z.array(z.number())], {
  error: 'expected a number or a list of them',
});

export const scalingShape = {
  offsets: perFeature.default(0).describe('Subtracted from the features: one number, or one for each.'),
  scales: perFeature.default(1).describe('Then multiplies them. 0 hides a feature.'),
  squashed: z
    .array(z.number().int().min(0))
    .default([])
    .describe('Features, from 0, that then pass through asinh, which keeps small and large values apart.'),
};

export const scalingSchema = z.strictObject(scalingShape);
export type ScalingSettings = z.output<typeof scalingSchema>;

interface ScalingShape {
  /** The config key of the settings, for errors. */
  readonly key: string;
  readonly features: number;
  /** A row starts with this many copies of the features. Any further columns are left as they are. */
  readonly copies?: number;
  readonly columns?: number;
}

/** Spreads the settings over the columns of a row. Gives nothing if they change nothing. */
export function resolveScaling(settings: ScalingSettings, shape: ScalingShape): Scaling | undefined {
  const { key, features, copies = 1, columns = features } = shape;
  const spread = (name: string, values: number | number[], rest: number): Float32Array => {
    if (Array.isArray(values) && values.length !== features) {
      throw new InputError(
        `${key}.${name} has ${values.length} entries, but the env has ${features} features.`,
      );
    }
    return Float32Array.from({ length: columns }, (_, column) => {
      if (column >= copies * features) return rest;
      return Array.isArray(values) ? values[column % features] : values;
    });
  };
  const stray = settings.squashed.find((feature) => feature >= features);
  if (stray !== undefined) {
    throw new InputError(`${key}.squashed names feature ${stray}, but the env has 0 to ${features - 1}.`);
  }
  const offsets = spread('offsets', settings.offsets, 0);
  const scales = spread('scales', settings.scales, 1);
  const flags = Array.from({ length: features }, (_, feature) => Number(settings.squashed.includes(feature)));
  const unchanged = offsets.every((x) => x === 0) && scales.every((x) => x === 1) && !flags.includes(1);
  return unchanged ? undefined : { offsets, scales, squashed: spread('squashed', flags, 0) };
}
