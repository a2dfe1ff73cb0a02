/** Turns what an audit found into its result, with the warnings that go with it. */
import { meanInterval } from '../../statistics/statistics.js';
import { clearlyBelow, type Contest, type Entry } from './contest.js';
import type { AttackResult, ThreatResult } from './result.js';
import type { Survey } from './survey.js';

/** The curve has flattened if the last third of the steps added less than this share of the harm. */
const FLAT = 0.03;

function hasFlattened({ curve, envSteps, venue, leftOut }: Contest, worst: Entry): boolean {
  const { nominal } = venue.survey;
  const earlier = curve.findLast((point) => point.envSteps <= (2 / 3) * envSteps);
  // A search that never ran says nothing of what more budget would find.
  if (earlier === undefined || leftOut.some((reason) => reason.includes('budget'))) return false;
  const lowest = worst.result.return.mean;
  if (!clearlyBelow(worst.returns, nominal.returns)) return true;
  return earlier.return - lowest <= FLAT * (nominal.return.mean - lowest);
}

type Findings = Omit<ThreatResult, 'threat' | 'description' | 'saved'>;

export function findingsOf(contest: Contest): Findings {
  const { entries, envSteps, leftOut, warnings } = contest;
  contest.mark();
  const worst = contest.worst() as Entry;
  const worstOf = (group: readonly Entry[]): AttackResult | undefined =>
    (group.includes(worst) ? worst : contest.worst(group))?.result;
  const victimsOf = ({ victims }: Entry): string | undefined => victims?.join('+');
  const byVictim = [...new Set(entries.map(victimsOf))]
    .filter((victims) => victims !== undefined)
    .map(
      (victims) =>
        [victims, worstOf(entries.filter((entry) => victimsOf(entry) === victims)) as AttackResult] as const,
    );
  const exact = worst.expectedReturn !== undefined;
  return {
    worst: worst.result,
    byKnowledge: {
      observer: worstOf(entries.filter(({ knowledge }) => knowledge === 'observer')),
      insider: worst.result,
    },
    byVictim: byVictim.length > 0 ? Object.fromEntries(byVictim) : undefined,
    attacks: entries.map(({ result }) => result).sort((a, b) => a.return.mean - b.return.mean),
    curve: contest.curve,
    converged: exact || hasFlattened(contest, worst),
    ...{ exact, envSteps, leftOut, warnings },
  };
}

/** What a reader should know before trusting any of the figures. */
export function surveyWarnings({ nominal, random, reproducible, misdeclared }: Survey): string[] {
  const lead = meanInterval(nominal.returns.map((value, episode) => value - random.returns[episode]));
  return [
    (lead.mean <= 0 || lead.low <= 0) &&
      'The team is not clearly better than random play, so a small loss under attack does not mean that it is robust.',
    !reproducible &&
      'The simulator does not repeat an episode from its seed, so saved attacks will not give the same figures. Run `phalanx check` on it.',
    reproducible &&
      misdeclared &&
      'The simulator claims to be deterministic, but the same actions led to different results. It was treated as random.',
  ].filter((warning) => warning !== false);
}
