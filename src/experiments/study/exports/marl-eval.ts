import type { StoredResult } from '../../storage/evaluation-files.js';
import { completeRuns, sharedConditions } from '../ranking.js';
import type { StudyTeam } from '../study.js';
import type { Task } from '../tasks.js';

/** marl-eval refuses commas in names, and reads them in lower case. */
function distinctNames(names: readonly string[]): string[] {
  const taken = new Set<string>();
  return names.map((given) => {
    const plain = given.replaceAll(',', ';');
    let name = plain;
    for (let use = 2; taken.has(name.toLowerCase()); use++) name = `${plain} (${use})`;
    taken.add(name.toLowerCase());
    return name;
  });
}

function metricsOf(
  { returns, winRate }: StoredResult,
  { spec: { score } }: StudyTeam,
  contested: boolean,
): object {
  return {
    return: returns,
    ...(score && { score: returns.map((value) => (value - score.zero) / (score.one - score.zero)) }),
    ...(contested && { win_rate: [winRate ?? 0] }),
  };
}

/** marl-eval needs every team under every condition, each with as many runs. */
function environmentOf(task: Task, notify: (message: string) => void): object | undefined {
  const conditions = sharedConditions(task.teams, 'all');
  const entrants = task.teams
    .map((team) => ({ team, runs: completeRuns(team, conditions) }))
    .filter(({ runs }) => runs.length > 0);
  if (conditions.length === 0 || entrants.length === 0) return undefined;
  const counts = entrants.filter(({ team }) => !team.scripted).map(({ runs }) => runs.length);
  const count = counts.length > 0 ? Math.min(...counts) : 1;
  const cut = task.teams.some(
    ({ runs }) => runs.length > count || runs.some(({ results }) => results.length > conditions.length),
  );
  if (cut || entrants.length < task.teams.length) {
    notify(
      `marl-eval needs a full table, so ${task.name} is cut to ${entrants.length} × ${conditions.length} × ${count} (teams, conditions, runs). The CSV files have everything.`,
    );
  }
  const contested = entrants.some(({ runs }) => runs[0].results.some(({ winRate }) => winRate !== undefined));
  const algorithms = distinctNames(entrants.map(({ team }) => team.name));
  const runsUnder = (condition: number, { team, runs }: (typeof entrants)[number]): object =>
    Object.fromEntries(
      Array.from({ length: count }, (_, i) => {
        const { results, rounds } = runs[team.scripted ? 0 : i];
        const metrics = metricsOf(results[condition], team, contested);
        return [
          `run_${i + 1}`,
          { step_1: { step_count: rounds.at(-1)?.envSteps ?? 0, ...metrics }, absolute_metrics: metrics },
        ];
      }),
    );
  return Object.fromEntries(
    distinctNames(conditions).map((name, condition) => [
      name,
      Object.fromEntries(entrants.map((entrant, i) => [algorithms[i], runsUnder(condition, entrant)])),
    ]),
  );
}

/** Each of our tasks is one of marl-eval's environments, and each condition one of its tasks. */
export function marlEvalJson(tasks: readonly Task[], notify: (message: string) => void): string {
  return `${JSON.stringify(Object.fromEntries(tasks.map((task) => [task.name, environmentOf(task, notify)])))}\n`;
}
