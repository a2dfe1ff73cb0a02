/** What hardening gained, in words, for the page and the terminal alike. */
import type { HardeningSummary } from '../experiments/study/summary.js';
import type { Interval } from '../statistics/statistics.js';
import { counted, formatValue, percent } from './verdict.js';

/** A gain in return, or the share of the cost that is saved, with its interval. */
export function gainText({ costs }: HardeningSummary, { mean, low, high }: Interval): string {
  const show = (value: number): string => (costs ? percent(value) : formatValue(value, 'return'));
  return `${show(mean)} (${show(low)} to ${show(high)})`;
}

/** The column headings and rows of the comparison. */
export function hardeningRows(summary: HardeningSummary): string[][] {
  const { costs, source, team, conditions } = summary;
  const show = (value: number): string => formatValue(costs ? -value : value, 'return');
  const measure = costs ? 'cost' : 'return';
  return [
    [
      'condition',
      'seen',
      `${measure} of ${source}`,
      `${measure} of ${team}`,
      `${costs ? 'saved' : 'gain'} (95%)`,
    ],
    ...conditions.map(({ condition, seen, before, after, gain }) => [
      condition,
      seen ? 'yes' : 'no',
      show(before),
      show(after),
      gainText(summary, gain),
    ]),
  ];
}

/** The first sentence is the headline. Losses are always named. */
export function hardeningVerdict(summary: HardeningSummary): string[] {
  const { team, source, costs, unseen, conditions, seeds } = summary;
  const better = conditions.filter(({ gain }) => gain.low > 0);
  const worse = conditions.filter(({ gain }) => gain.high < 0);
  const verb = costs
    ? `saves ${unseen && gainText(summary, unseen.gain)} of the cost of`
    : `gains ${unseen && gainText(summary, unseen.gain)} in return over`;
  const tally = `${team} is better than ${source} under ${better.length} of ${counted(conditions.length, 'condition')}`;
  const losses =
    worse.length > 0
      ? `worse under ${worse.map(({ condition }) => condition).join(', ')}`
      : 'clearly worse under none';
  return [
    unseen && unseen.gain.low > 0
      ? `${team} ${verb} ${source}, on average over ${counted(unseen.conditions, 'condition')} that it never met.`
      : unseen && `On average over the conditions that it never met, ${team} shows no gain over ${source}.`,
    `${tally}, and ${losses}.`,
    seeds === 1 &&
      'This is one training run, so the intervals hold the luck of the episodes, and not that of training.',
  ].filter((sentence) => typeof sentence === 'string');
}
