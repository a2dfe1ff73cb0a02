/** What each hardened team gained over the team that it came from. */
import { mean, meanInterval, type Interval } from '../../statistics/statistics.js';
import type { StoredResult } from '../storage/evaluation-files.js';
import type { StudyTeam } from './study.js';
import type { HardeningSummary } from './summary.js';

/** A condition's results before and after, with one pair for each seed. */
type Pairs = readonly (readonly [before: StoredResult, after: StoredResult])[];

/** Of gains that are [seed, episode]: over the seeds, or over the episodes of a lone one. */
function intervalOf(gains: readonly (readonly number[])[]): Interval {
  return meanInterval(gains.length > 1 ? gains.map(mean) : gains[0]);
}

function summariseHardening(team: StudyTeam, source: StudyTeam): HardeningSummary | undefined {
  const byCondition = new Map<string, Pairs>();
  for (const { seed, results } of team.runs) {
    const earlier = source.runs.find((run) => run.seed === seed) ?? source.runs.at(0);
    for (const after of results) {
      const before = earlier?.results.find(({ condition }) => condition === after.condition);
      if (before)
        byCondition.set(after.condition, [...(byCondition.get(after.condition) ?? []), [before, after]]);
    }
  }
  if (byCondition.size === 0) return undefined;
  const costs =
    source.spec.score?.one === 0 &&
    [...byCondition.values()].flat().every(([before]) => before.return.mean < 0);
  const rows = [...byCondition].map(([condition, pairs]) => {
    const [before, after] = [0, 1].map((side) => mean(pairs.map((pair) => pair[side].return.mean)));
    const unit = costs ? -before : 1;
    const gains = pairs.map(([first, second]) =>
      second.returns.map((value, episode) => (value - first.returns[episode]) / unit),
    );
    return { condition, seen: pairs.some((pair) => pair[1].seen), before, after, gains };
  });
  const seeds = Math.max(...rows.map(({ gains }) => gains.length));
  // An audit searches the very threats that the team was hardened against.
  const unseen = rows.filter(
    ({ seen, condition, gains }) => !seen && !condition.startsWith('audit:') && gains.length === seeds,
  );
  const averaged = unseen
    .at(0)
    ?.gains.map((own, seed) =>
      own.map((_, episode) => mean(unseen.map(({ gains }) => gains[seed][episode]))),
    );
  return {
    ...{ team: team.name, source: source.name, costs, seeds },
    conditions: rows.map(({ gains, ...row }) => ({ ...row, gain: intervalOf(gains) })),
    unseen: averaged && { conditions: unseen.length, gain: intervalOf(averaged) },
  };
}

export function hardeningsOf(teams: readonly StudyTeam[]): HardeningSummary[] {
  return teams.flatMap((team) => {
    const source = teams.find(({ name }) => name === team.hardens);
    return (source && summariseHardening(team, source)) ?? [];
  });
}
