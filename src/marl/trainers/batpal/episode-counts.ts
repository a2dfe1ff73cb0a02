import type { BatpalSettings } from './settings.js';

type Shares = Pick<BatpalSettings, 'types' | 'attackedShare' | 'worstTypeShare'>;

/** How a round's episodes are shared out. Whatever has a share gets at least one, so a small round may grow. */
export function episodeCounts(
  { types, attackedShare, worstTypeShare }: Shares,
  episodes: number,
): { unattacked: number; byType: number[] } {
  const attacked = attackedShare * episodes;
  const countOf = (type: number): number => {
    if (worstTypeShare === undefined || types === 1) return attacked / types;
    return type === types - 1 ? attacked * worstTypeShare : (attacked * (1 - worstTypeShare)) / (types - 1);
  };
  const byType = Array.from({ length: types }, (_, type) => Math.max(Math.floor(countOf(type)), 1));
  const rest = byType.reduce((left, count) => left - count, episodes);
  return { unattacked: Math.max(rest, attackedShare < 1 ? 1 : 0), byType };
}
