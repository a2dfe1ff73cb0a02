/** A ranking in words, for the page and the terminal alike. */
import type { Measure, Ranking, Standing, TaskSummary } from '../experiments/study/summary.js';

export const MEASURE_NAMES: Readonly<Record<Measure, string>> = {
  score: 'score',
  winRate: 'win rate',
  return: 'return',
};

/** Fewer seeds than this give an interval, but not one to build a claim on. */
const ENOUGH_SEEDS = 3;
const MAX_NAMED = 3;

export interface Verdict {
  readonly confidence: 'clear' | 'close' | 'split' | 'untested' | 'alone';
  readonly headline: string;
  /** Sentences. */
  readonly evidence: string[];
}

export function percent(share: number, digits = 0): string {
  return `${(100 * share).toFixed(digits)}%`.replace('-', '−');
}

/** Three or four figures, whatever the size. */
export function figure(value: number): string {
  const size = Math.abs(value);
  return value.toFixed(size >= 1000 ? 0 : size >= 100 ? 1 : size >= 10 ? 2 : 3);
}

export function formatValue(value: number, measure: Measure): string {
  return measure === 'winRate' ? percent(value, 1) : figure(value).replace('-', '−');
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`;
}

function listed(standings: readonly Standing[]): string {
  const names = standings.map(({ team }) => team);
  const shown =
    names.length > MAX_NAMED
      ? [...names.slice(0, MAX_NAMED - 1), `${names.length - MAX_NAMED + 1} others`]
      : names;
  return new Intl.ListFormat('en-GB').format(shown);
}

export function verdictOf({ teams }: TaskSummary, ranking: Ranking): Verdict {
  const { measure, scope, conditions, standings } = ranking;
  const show = (value: number): string => formatValue(value, measure);
  const about = new Map(teams.map((team) => [team.name, team]));
  const leader = standings.find(({ team }) => team === ranking.leader) as Standing;
  const rivals = standings.filter(
    ({ team }) => team !== leader.team && about.get(team)?.privileged === about.get(leader.team)?.privileged,
  );
  const where = counted(conditions.length, scope === 'unseen' ? 'unseen condition' : 'condition');
  const worst = `Over ${where}, the worst ${MEASURE_NAMES[measure]} of ${leader.team} is ${show(leader.worstCase.mean)}`;
  if (rivals.length === 0 && conditions.length === 1) {
    const headline = `${leader.team} has a ${MEASURE_NAMES[measure]} of ${show(leader.mean.mean)} under ${conditions[0]}.`;
    return { confidence: 'alone', headline, evidence: ['There is no other team to compare it with.'] };
  }
  if (rivals.length === 0) {
    const headline = `${leader.team} does worst under ${leader.worstCondition}.`;
    return {
      confidence: 'alone',
      headline,
      evidence: [`${worst}, and its mean is ${show(leader.mean.mean)}.`],
    };
  }

  const [next] = rivals;
  const lead = show(leader.worstCase.mean - next.worstCase.mean);
  const bounds = next.gap ? ` (95% interval ${show(next.gap.low)} to ${show(next.gap.high)})` : '';
  const tied = next.worstCase.mean === leader.worstCase.mean;
  const margin = tied
    ? `${worst}, as is that of ${next.team}. Their means are ${show(leader.mean.mean)} and ${show(next.mean.mean)}.`
    : `${worst}, which is ${lead} above that of ${next.team}${bounds}.`;
  const steadiest = rivals.reduce((best, each) => (each.mean.mean > best.mean.mean ? each : best), leader);
  const aside =
    steadiest === leader
      ? []
      : [`By the mean, ${steadiest.team} comes first, at ${show(steadiest.mean.mean)}.`];
  const judged = (confidence: Verdict['confidence'], headline: string, ...reasons: string[]): Verdict => ({
    confidence,
    headline,
    evidence: [margin, ...reasons, ...aside],
  });

  const nearest = rivals.reduce(
    (best, each) => (each.shortfall.mean < best.shortfall.mean ? each : best),
    leader,
  );
  if (leader.shortfall.mean - nearest.shortfall.mean >= ranking.material) {
    const reason =
      `Under no condition is ${nearest.team} more than ${show(nearest.shortfall.mean)} behind the best team, ` +
      `where ${leader.team} falls ${show(leader.shortfall.mean)} behind.`;
    return judged(
      'split',
      `${nearest.team} stays nearest to the best team, though its worst case is not the best.`,
      reason,
    );
  }
  if (tied) return judged('close', `${leader.team} and ${next.team} are level at their worst.`);
  const thin = [leader, ...rivals].filter(
    ({ team, runs }) => !about.get(team)?.scripted && runs.length < ENOUGH_SEEDS,
  );
  if (thin.length > 0) {
    const reason = `With under ${ENOUGH_SEEDS} seeds of ${listed(thin)}, the order may be the luck of training.`;
    return judged('untested', 'There are too few seeds to name a leader.', reason);
  }
  const unsure = rivals.filter(({ gap }) => !gap || gap.low <= 0);
  const close = rivals.filter((rival) => unsure.includes(rival) || (rival.gap?.mean ?? 0) < ranking.material);
  if (close.length > 0) {
    const reason =
      unsure.length > 0
        ? `These runs cannot tell it from ${listed(unsure)}.`
        : `A lead of under ${show(ranking.material)} is too small to matter.`;
    return judged('close', `There is little between ${listed([leader, ...close])}.`, reason);
  }
  const reasons = rivals.length > 1 ? ['Its lead over each of the others is more than luck, too.'] : [];
  const claim = steadiest === leader ? 'is the most robust' : 'has the best worst case';
  return judged('clear', `${leader.team} ${claim}.`, ...reasons);
}
