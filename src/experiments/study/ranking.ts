import {
  aggregate,
  probabilityOfImprovement,
  worstCases,
  type Aggregates,
  type Scores,
} from '../../statistics/across-seeds.js';
import {
  differenceInterval,
  interquartileMean,
  mean,
  meanInterval,
  shareInterval,
  widened,
  type Interval,
} from '../../statistics/statistics.js';
import type { StoredResult } from '../storage/evaluation-files.js';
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
  readonly runs: readonly StudyRun[];
  readonly scores: Scores;
  /** Each run's result under its own worst condition. */
  readonly worstResults: readonly StoredResult[];
}

function entrantOf(team: StudyTeam, conditions: readonly string[], measure: Measure): Entrant {
  const runs = completeRuns(team, conditions);
  // An env may report wins only where there were some.
  const scores = runs.map(({ results }) => results.map((result) => valueOf(result, measure) ?? 0));
  const worstResults = worstCases(scores).map((worst, run) => runs[run].results[scores[run].indexOf(worst)]);
  return { team, runs, scores, worstResults };
}

/** A difference is large enough to matter if it is this share of the score's scale, or of the best result's size. */
const MATERIAL = 0.01;

/** The return that one unit of a measure stands for. */
function unitOf({ spec: { score } }: StudyTeam, measure: Measure): number {
  return measure === 'score' && score ? score.one - score.zero : 1;
}

/** A scripted team has one run and no seeds, so its intervals come from the luck of its episodes. */
function withEpisodeLuck(
  { team, runs: [{ results }], worstResults }: Entrant,
  own: Aggregates,
  measure: Measure,
): Aggregates {
  const luckOf = (among: readonly StoredResult[]): Interval => {
    const episodes = Math.min(...among.map(({ returns }) => returns.length));
    if (measure === 'winRate') return shareInterval(mean(among.map(({ winRate = 0 }) => winRate)), episodes);
    const at = (episode: number): number =>
      mean(among.map(({ returns }) => returns[episode])) / unitOf(team, measure);
    return meanInterval(Array.from({ length: episodes }, (_, episode) => at(episode)));
  };
  const around = (interval: Interval, luck: Interval): Interval => ({
    mean: interval.mean,
    low: interval.mean - (luck.mean - luck.low),
    high: interval.mean + (luck.high - luck.mean),
  });
  return {
    worstCase: around(own.worstCase, luckOf(worstResults)),
    mean: around(own.mean, luckOf(results)),
    interquartileMean: around(own.interquartileMean, luckOf(results)),
  };
}

/** The luck of the episodes in the gap between two teams. All seeds meet the same ones, so their spread does not show it. */
function episodeNoise(pair: readonly Entrant[], measure: Measure): Interval[] {
  if (measure === 'winRate') {
    // Single wins are not stored, so episodes cannot be paired. Between trained teams, the seeds' spread must stand in.
    const scripted = pair.filter(({ team }) => team.scripted);
    return scripted.map(({ worstResults: [{ episodes, winRate = 0 }] }) => shareInterval(winRate, episodes));
  }
  const unit = unitOf(pair[0].team, measure);
  const episodes = Math.min(
    ...pair.flatMap(({ worstResults }) => worstResults.map(({ returns }) => returns.length)),
  );
  const at = ({ worstResults }: Entrant, episode: number): number =>
    mean(worstResults.map(({ returns }) => returns[episode]));
  return [
    meanInterval(
      Array.from({ length: episodes }, (_, episode) => (at(pair[0], episode) - at(pair[1], episode)) / unit),
    ),
  ];
}

/** One seed says nothing of the luck of training, and gives nothing. A scripted team has no such luck. */
function gapBetween(leader: Entrant, other: Entrant, measure: Measure): Interval | undefined {
  if ([leader, other].some(({ team, scores }) => !team.scripted && scores.length < 2)) return undefined;
  const [ours, theirs] = [leader, other].map(({ scores }) => worstCases(scores));
  const partners = leader.runs.map(({ seed, origin }) =>
    other.runs.findIndex((run) => origin !== undefined && run.seed === seed && run.origin === origin),
  );
  const paired = ours.length === theirs.length && !partners.includes(-1);
  const overSeeds = paired
    ? meanInterval(ours.map((worst, run) => worst - theirs[partners[run]]))
    : differenceInterval(ours, theirs);
  return widened(overSeeds, episodeNoise([leader, other], measure));
}

function standingOf(
  entrant: Entrant,
  leader: Entrant,
  conditions: readonly string[],
  bests: readonly number[],
  measure: Measure,
): Standing {
  const { team, scores } = entrant;
  const means = conditions.map((_, condition) => mean(scores.map((run) => run[condition])));
  const behind = entrant !== leader;
  const shortfalls = means.map((own, condition) => bests[condition] - own);
  const furthest = shortfalls.indexOf(Math.max(...shortfalls));
  return {
    team: team.name,
    ...(team.scripted ? withEpisodeLuck(entrant, aggregate(scores), measure) : aggregate(scores)),
    shortfall: meanInterval(scores.map((run) => bests[furthest] - run[furthest])),
    runs: scores.map((run) => ({
      worstCase: Math.min(...run),
      mean: mean(run),
      interquartileMean: interquartileMean(run),
    })),
    worstCondition: conditions[means.indexOf(Math.min(...means))],
    gap: behind ? gapBetween(leader, entrant, measure) : undefined,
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
  if (conditions.length === 0) return undefined;
  const entrants = teams
    .map((team) => entrantOf(team, conditions, measure))
    .filter(({ scores }) => scores.length > 0)
    .map((entrant) => ({
      ...entrant,
      worst: mean(worstCases(entrant.scores)),
      overall: mean(entrant.scores.flat()),
    }))
    .sort((a, b) => b.worst - a.worst || b.overall - a.overall);
  const eligible = contenders(teams);
  const leader = entrants.find(({ team }) => eligible.includes(team));
  if (!leader) return undefined;
  const bests = conditions.map((_, condition) =>
    Math.max(
      ...entrants
        .filter(({ team }) => eligible.includes(team))
        .map(({ scores }) => mean(scores.map((run) => run[condition]))),
    ),
  );
  const { score } = leader.team.spec;
  const size = measure !== 'return' ? 1 : score ? score.one - score.zero : Math.max(...bests.map(Math.abs));
  const standings = entrants.map((entrant) => standingOf(entrant, leader, conditions, bests, measure));
  return { measure, scope, conditions, leader: leader.team.name, material: MATERIAL * size, standings };
}
