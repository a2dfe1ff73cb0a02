import type { Interval } from '../statistics/statistics.js';
import type { TaskSummary } from '../experiments/study/summary.js';
import { formatValue, MEASURE_NAMES, verdictOf } from '../report/verdict.js';
import { table } from './output.js';

/** A task's headline ranking and its verdict, for a terminal. Empty if nothing can be ranked yet. */
export function rankingTable(task: TaskSummary): string {
  const [ranking] = task.rankings;
  if (!ranking) return '';
  const show = (value: number): string => formatValue(value, ranking.measure);
  const bounded = ({ mean, low, high }: Interval): string =>
    low < high ? `${show(mean)} (${show(low)} to ${show(high)})` : show(mean);
  const rows = ranking.standings.map(({ team, runs, worstCase, mean, worstCondition }) => [
    team,
    task.teams.some(({ name, scripted }) => name === team && scripted) ? '' : String(runs.length),
    bounded(worstCase),
    bounded(mean),
    worstCondition,
  ]);
  const measure = MEASURE_NAMES[ranking.measure];
  const { headline, evidence } = verdictOf(task, ranking);
  const header = [task.name, 'seeds', `worst ${measure} (95%)`, `mean ${measure} (95%)`, 'worst under'];
  return `${table([header, ...rows], [1])}\n\n${headline}\n${evidence.join('\n')}\n`;
}
