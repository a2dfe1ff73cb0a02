import type { StudyTeam } from '../experiments/study/study.js';
import type { TaskSummary } from '../experiments/study/summary.js';
import type { TeamRecording } from './page-data.js';

const MAX_TEAMS = 16;

/**
 * As many of a task's recordings as fit in `bytes`. The teams that rank highest come first, and all of them get the
 * hardest conditions before any gets an easier one, so that they can be compared.
 */
export function chooseRecordings(
  teams: readonly StudyTeam[],
  summary: TaskSummary,
  bytes: number,
): TeamRecording[] {
  const ranked = summary.rankings[0]?.standings.map(({ team }) => team) ?? [];
  const place = ({ name }: StudyTeam): number =>
    ranked.includes(name) ? ranked.indexOf(name) : ranked.length;
  const lowest = new Map<string, number>();
  for (const { condition, values } of summary.teams.flatMap(({ cells }) => cells))
    lowest.set(condition, Math.min(lowest.get(condition) ?? Infinity, values.return?.mean ?? Infinity));
  const ease = ({ condition }: TeamRecording): number =>
    condition === 'nominal' ? -Number.MAX_VALUE : (lowest.get(condition) ?? 0);
  const wanted = teams
    .toSorted((a, b) => place(a) - place(b))
    .slice(0, MAX_TEAMS)
    .flatMap((team) => team.recordings().map((recording) => ({ ...recording, team: team.name })))
    .sort((a, b) => ease(a) - ease(b));
  let left = bytes;
  return wanted.filter((recording) => (left -= JSON.stringify(recording).length) >= 0);
}
