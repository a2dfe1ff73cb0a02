import { isDeepStrictEqual } from 'node:util';
import { stringify } from 'csv-stringify/sync';
import { describeLabels } from '../../../envs/spec.js';
import type { Interval } from '../../../statistics/statistics.js';
import type { StoredThreat } from '../../storage/audit-files.js';
import type { TaskSummary } from '../summary.js';
import type { Task } from '../tasks.js';

type Row = readonly (string | number | boolean | undefined)[];

/** A name that a spreadsheet would run as a formula gets an apostrophe in front. */
function table(columns: string, rows: readonly Row[]): string {
  return stringify([columns.split(' '), ...rows], { escape_formulas: true, cast: { boolean: String } });
}

const bounded = ({ mean, low, high }: Interval): Row => [mean, low, high];

/** A row for each run under each condition. */
export function resultsCsv(tasks: readonly Task[]): string {
  const rows = tasks.flatMap((task) =>
    task.teams.flatMap((team) =>
      team.runs.flatMap(({ seed, results, rounds }) =>
        results.map((result): Row => [
          ...[task.name, team.name, seed, result.condition, result.seen, result.privileged, result.episodes],
          ...[result.return.mean, result.score, result.winRate, result.regret, result.detection?.rate],
          ...[rounds.at(-1)?.envSteps, team.picked?.label, describeLabels(result.labels)],
        ]),
      ),
    ),
  );
  return table(
    'task team seed condition seen privileged episodes return score winRate regret detectionRate envSteps picked labels',
    rows,
  );
}

/** The matrix: a row for each team, condition and measure. */
export function conditionsCsv(tasks: readonly TaskSummary[]): string {
  const rows = tasks.flatMap((task) =>
    task.teams.flatMap((team) =>
      team.cells.flatMap(({ condition, seen, runs, values, regret, detectionRate }) =>
        Object.entries({ ...values, regret, detectionRate }).flatMap(([measure, value]): Row[] =>
          value ? [[task.name, team.name, condition, seen, runs, measure, ...bounded(value)]] : [],
        ),
      ),
    ),
  );
  return table('task team condition seen runs measure value low high', rows);
}

/** A row for each team, measure, scope and statistic. */
export function rankingCsv(tasks: readonly TaskSummary[]): string {
  const rows = tasks.flatMap((task) =>
    task.rankings.flatMap(({ measure, scope, conditions, leader, standings }) =>
      standings.flatMap(({ team, runs, worstCase, mean, interquartileMean, gap, leaderWins, shortfall }) =>
        Object.entries({ worstCase, mean, interquartileMean, gap, leaderWins, shortfall }).flatMap(
          ([statistic, value]): Row[] =>
            value
              ? [
                  [
                    task.name,
                    team,
                    measure,
                    scope,
                    conditions.length,
                    runs.length,
                    leader,
                    statistic,
                    ...bounded(value),
                  ],
                ]
              : [],
        ),
      ),
    ),
  );
  return table('task team measure scope conditions runs leader statistic value low high', rows);
}

/** A row for each team, stretch of training and measure. */
export function curvesCsv(tasks: readonly TaskSummary[]): string {
  const rows = tasks.flatMap((task) =>
    task.teams.flatMap((team) =>
      team.curve.flatMap(({ envSteps, runs, values }) =>
        Object.entries(values).flatMap(([measure, value]): Row[] =>
          value ? [[task.name, team.name, envSteps, runs, measure, ...bounded(value)]] : [],
        ),
      ),
    ),
  );
  return table('task team envSteps runs measure value low high', rows);
}

function auditRows(tasks: readonly Task[], rowsOf: (audit: StoredThreat) => Row[]): Row[] {
  return tasks.flatMap((task) =>
    task.teams.flatMap((team) =>
      team.runs.flatMap(({ seed, audits = [] }) =>
        audits.flatMap((audit) =>
          rowsOf(audit).map((row) => [task.name, team.name, seed, audit.result.condition, ...row]),
        ),
      ),
    ),
  );
}

/** A row for each attack of each audit. */
export function auditsCsv(tasks: readonly Task[]): string {
  const rows = auditRows(tasks, ({ attacks, worst, converged, exact }) =>
    attacks.map((each) => [
      ...[each.attack, each.victims?.join(' '), each.knowledge, isDeepStrictEqual(each, worst)],
      ...[...bounded(each.return), each.score, each.winRate, each.envSteps, converged, exact],
    ]),
  );
  return table(
    'task team seed condition attack victims knowledge worst return low high score winRate envSteps converged exact',
    rows,
  );
}

/** The worst case of each audit against the env steps spent. */
export function auditCurvesCsv(tasks: readonly Task[]): string {
  const rows = auditRows(tasks, ({ curve }) =>
    curve.map((point) => [point.envSteps, point.return, point.score]),
  );
  return table('task team seed condition envSteps return score', rows);
}
