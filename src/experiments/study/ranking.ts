import {
  aggregate,
  probabilityOfImprovement,
  worstCases,
  type Scores,
} from '../../evaluation/across-seeds.js';
import { differenceInterval, interquartileMean, mean } from '../../evaluation/statistics.js';
import type { StoredResult } from '../evaluation-files.js';
import type { StudyRun, StudyTeam } from './study.js';
import type { Measure, Ranking, Standing } from './summary.js';

export function valueOf(result: StoredResult, measure: Measure): number | undefined {
  return measure === 'return' ? result.return.mean : result[measure];
}

export function resultsOf({ runs }: StudyTeam): StoredResult[] {
  return runs.flatMap(({ results }) => results);
}

export function isPrivileged(team: StudyTeam): boolean {
  return resultsOf(team).some(({ privileged }) => privileged);
}

/** The teams that can lead: those with results that are told no more than a deployed team is. */
function contenders(teams: readonly StudyTeam[]): StudyTeam[] {
  const evaluated = teams.filter((team) => resultsOf(team).length > 0);
  const fair = evaluated.filter((team) => !isPrivileged(team));
  return fair.length > 0 ? fair : evaluated;
}

/** The conditions that every contender has been played under. */
export function sharedConditions(teams: readonly StudyTeam[], scope: Ranking['scope']): string[] {
  const results = contenders(teams).map(resultsOf);
  const played = results.map((own) => new Set(own.map(({ condition }) => condition)));
  const seen = new Set(
    results.flat().flatMap((result) => (result.seen && scope === 'unseen' ? [result.condition] : [])),
  );
  return [...(played[0] ?? [])].filter(
    (condition) => !seen.has(condition) && played.every((own) => own.has(condition)),
  );
}

/** The runs that have a result under each of the conditions, with those results in that order. */
export function completeRuns({ runs }: StudyTeam, conditions: readonly string[]): StudyRun[] {
  return runs.flatMap((run) => {
    const byName = new Map(run.results.map((result) => [result.condition, result]));
    const results = conditions.flatMap((condition) => byName.get(condition) ?? []);
    return results.length === conditions.length ? [{ ...run, results }] : [];
  });
}

interface Entrant {
  readonly team: StudyTeam;
  readonly scores: Scores;
}

/** One seed says nothing of the luck of training. A scripted team has no such luck. */
function canBound(...pair: Entrant[]): boolean {
  return (
    pair.every(({ team, scores }) => team.scripted || scores.length > 1) &&
    pair.some(({ team }) => !team.scripted)
  );
}

function standingOf(entrant: Entrant, leader: Entrant, conditions: readonly string[]): Standing {
  const { team, scores } = entrant;
  const means = conditions.map((_, condition) => mean(scores.map((run) => run[condition])));
  const behind = entrant !== leader;
  return {
    team: team.name,
    ...aggregate(scores),
    runs: scores.map((run) => ({
      worstCase: Math.min(...run),
      mean: mean(run),
      interquartileMean: interquartileMean(run),
    })),
    worstCondition: conditions[means.indexOf(Math.min(...means))],
    gap:
      behind && canBound(leader, entrant)
        ? differenceInterval(worstCases(leader.scores), worstCases(scores))
        : undefined,
    leaderWins: behind ? probabilityOfImprovement(leader.scores, scores) : undefined,
  };
}

/** Gives nothing if the teams have no such condition in common. */
export function rank(
  teams: readonly StudyTeam[],
  measure: Measure,
  scope: Ranking['scope'],
): Ranking | undefined {
  const conditions = sharedConditions(teams, scope);
  const entrants = teams
    .map((team) => ({
      team,
      // An env may report wins only where there were some.
      scores: completeRuns(team, conditions).map(({ results }) =>
        results.map((result) => valueOf(result, measure) ?? 0),
      ),
    }))
    .filter(({ scores }) => scores.length > 0 && conditions.length > 0)
    .map((entrant) => ({
      ...entrant,
      worst: mean(worstCases(entrant.scores)),
      overall: mean(entrant.scores.flat()),
    }))
    .sort((a, b) => b.worst - a.worst || b.overall - a.overall);
  const eligible = contenders(teams);
  const leader = entrants.find(({ team }) => eligible.includes(team));
  if (!leader) return undefined;
  const standings = entrants.map((entrant) => standingOf(entrant, leader, conditions));
  return { measure, scope, conditions, leader: leader.team.name, standings };
}
