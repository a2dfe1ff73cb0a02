import type { Adversary } from '../core/adversary.js';

/**
 * Wraps an adversary from a user's module, which has only `start`. Its fit and its kind are found out by starting it
 * on no episodes.
 */
export function foreignAdversary(own: Pick<Adversary, 'start'>): Adversary & { dispose(): void } {
  return {
    check: (spec) => void own.start(spec, []),
    takesOver: (spec) => own.start(spec, []).threats !== undefined,
    start: (spec, episodes) => own.start(spec, episodes),
    dispose: () => (own as { dispose?(): void }).dispose?.(),
  };
}
