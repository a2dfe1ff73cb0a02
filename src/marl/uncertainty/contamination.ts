import type { SetFactory } from './set.js';

/** With probability ρ, the `radius`, any next state may be put in: W = (1 − ρ)·V' + ρ·m. */
export function contamination({ radius }: { readonly radius: number }): SetFactory {
  return ({ floor }) => ({
    targets: ({ returns }) => returns((nextValue) => (1 - radius) * nextValue + radius * floor),
  });
}
