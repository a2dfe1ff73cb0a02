import type { AttackResult, AuditFigures } from '../../experiments/audit/result.js';
import type { Hardened } from '../../experiments/launch/train.js';
import { figure } from '../../report/verdict.js';
import { shellWord } from '../../shell-word.js';
import { table, whole } from '../output.js';
import { describeAudit } from './audit.js';

function cell({ return: { mean }, score, winRate }: AuditFigures): string {
  const notes = [
    score !== undefined && `score ${score.toFixed(3)}`,
    winRate !== undefined && `won ${Math.round(100 * winRate)}%`,
  ].filter(Boolean);
  return notes.length > 0 ? `${figure(mean)} (${notes.join(', ')})` : figure(mean);
}

function comparisonTable({ before, after, gains }: Hardened): string {
  const rows = gains.flatMap(({ threat, return: { mean, low, high } }, at) => {
    const [earlier, later] = [before.threats[at], after.threats[at]];
    const victims = Object.entries(later.byVictim ?? {}).filter(([victim]) => earlier.byVictim?.[victim]);
    return [
      [threat, cell(earlier.worst), cell(later.worst), `${figure(mean)} (${figure(low)} to ${figure(high)})`],
      ...victims.map(([victim, worst]) => [
        `  agent ${victim}`,
        cell(earlier.byVictim?.[victim] as AttackResult),
        cell(worst),
        '',
      ]),
    ];
  });
  const nominal = ['none', cell(before.nominal), cell(after.nominal), ''];
  return table(
    [['threat', 'return before', 'return after', 'gain (95% interval)'], nominal, ...rows],
    [1, 2, 3],
  );
}

function verdictOf({ gains, gained, keptAt, withinLoss, before, after }: Hardened): string[] {
  if (keptAt === 0) {
    return [
      'Hardening gained nothing: no checkpoint did better than the team as it came, within the allowed loss of nominal return.',
      'The new run plays as that team does. Try more --steps, or a larger harden.nominalLoss.',
    ];
  }
  const named = (wanted: (gain: Hardened['gains'][number]) => boolean): string =>
    gains
      .filter(wanted)
      .map(({ threat }) => threat)
      .join(' and ');
  const [better, worse] = [named((gain) => gain.return.low > 0), named((gain) => gain.return.high < 0)];
  const unclear = named((gain) => gain.return.low <= 0 && gain.return.high >= 0);
  const bySearch = (audit: Hardened['before']): boolean =>
    audit.threats.some(({ attacks }) => attacks.some(({ attack }) => attack === 'sequence-search'));
  return [
    gained &&
      `The worst case is better under ${better}.${unclear && ` Under ${unclear} the audits cannot tell.`}`,
    !gained && !worse && 'Hardening gained nothing that these audits can tell from chance.',
    worse && `The worst case is worse under ${worse}${better && `, and better under ${better}`}.`,
    !withinLoss &&
      'On these episodes, which it was not picked on, the team loses more nominal return than harden.nominalLoss allows.',
    bySearch(before) &&
      !bySearch(after) &&
      'The team now draws its actions, which makes attacks harder to find. Confirm the gain with: audit --budget thorough',
  ].filter((line) => typeof line === 'string' && line !== '') as string[];
}

/** The audits before and after, and then what they come to. */
export function describeHardening(result: Hardened): string {
  const { before, after, run, keptAt, searchSteps } = result;
  return [
    `Before hardening\n\n${describeAudit(before)}`,
    `After hardening\n\n${describeAudit(after)}`,
    comparisonTable(result),
    [
      ...verdictOf(result),
      `The checkpoint of step ${whole(keptAt)} is kept. The audits during training took ${whole(searchSteps)} more steps.`,
      `Next: phalanx report ${shellWord(run)}`,
    ].join('\n'),
  ].join('\n\n');
}
