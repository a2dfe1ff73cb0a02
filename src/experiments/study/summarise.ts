import { isDeepStrictEqual } from 'node:util';
import { meanInterval, shareInterval, type Interval } from '../../statistics/statistics.js';
import type { StoredResult } from '../storage/evaluation-files.js';
import { learningCurve, severityCurves } from './curves.js';
import { familiesOf } from './families.js';
import { hardeningsOf } from './hardenings.js';
import { isPrivileged, rank, resultsOf, sharedConditions, valueOf } from './ranking.js';
import type { StudyTeam } from './study.js';
import type { Cell, Measure, Measured, Ranking, TaskSummary, TeamSummary } from './summary.js';
import type { Task } from './tasks.js';
import type { EnvSpec } from '../../envs/env.js';
import { ADVERSARIES } from '../config/adversary-names.js';
import { ATTACK_KINDS } from '../config/attack-config.js';
import { conditionParts } from '../config/condition-parts.js';
import { simulatorBehind } from '../setup/recipes.js';

const GENERAL_CONDITIONS: Readonly<Record<string, { readonly description: string }>> = {
  ...ATTACK_KINDS,
  nominal: { description: 'The env as the team was set up in it, with nothing wrong.' },
  audit: { description: 'The worst attack that an audit found under this threat.' },
};

function byCondition(results: readonly StoredResult[]): Map<string, StoredResult[]> {
  const groups = new Map<string, StoredResult[]>();
  for (const result of results)
    groups.set(result.condition, [...(groups.get(result.condition) ?? []), result]);
  return groups;
}

function overRuns(values: readonly (number | undefined)[]): Interval | undefined {
  const present = values.filter((value) => value !== undefined);
  return present.length > 0 ? meanInterval(present) : undefined;
}

function withinShares(interval: Interval | undefined): Interval | undefined {
  return interval && { ...interval, low: Math.max(interval.low, 0), high: Math.min(interval.high, 1) };
}

function overEpisodes({ score, scoreInterval, winRate, episodes, return: earned }: StoredResult): Measured {
  return {
    score: score === undefined || !scoreInterval ? undefined : { mean: score, ...scoreInterval },
    winRate: winRate === undefined ? undefined : shareInterval(winRate, episodes),
    return: earned,
  };
}

const worstOf = (returns: readonly number[]): number | undefined =>
  returns.length > 1 ? Math.min(...returns) : undefined;

function cellOf(condition: string, results: readonly StoredResult[]): Cell {
  const of = (measure: Measure): Interval | undefined =>
    overRuns(results.map((result) => valueOf(result, measure)));
  return {
    condition,
    seen: results.some(({ seen }) => seen),
    runs: results.length,
    values:
      results.length > 1
        ? { score: of('score'), winRate: withinShares(of('winRate')), return: of('return') }
        : overEpisodes(results[0]),
    worstVictim: overRuns(results.map(({ returnByVictim = {} }) => worstOf(Object.values(returnByVictim))))
      ?.mean,
    regret: overRuns(results.map(({ regret }) => regret)),
    detectionRate: withinShares(overRuns(results.map(({ detection }) => detection?.rate))),
  };
}

function summariseTeam(team: StudyTeam): TeamSummary {
  const { name, scripted, picked, runs } = team;
  return {
    name,
    scripted,
    privileged: isPrivileged(team),
    seeds: runs.flatMap(({ seed }) => seed ?? []),
    envSteps: Math.max(0, ...runs.map(({ rounds }) => rounds.at(-1)?.envSteps ?? 0)),
    picked,
    cells: [...byCondition(resultsOf(team))].map(([condition, results]) => cellOf(condition, results)),
    curve: learningCurve(team),
    severities: severityCurves(team),
  };
}

function measuresOf(teams: readonly StudyTeam[]): Measure[] {
  const contested = (team: StudyTeam): boolean =>
    resultsOf(team).some(({ winRate }) => winRate !== undefined) ||
    team.runs.some(({ rounds }) => rounds.some(({ figures }) => 'won' in figures));
  return [
    ...(teams[0].spec.score ? (['score'] as const) : []),
    ...(teams.some(contested) ? (['winRate'] as const) : []),
    'return',
  ];
}

/** A condition is laid over each team's own env, so one name can hide different worlds. */
function mixedWorlds(conditions: ReadonlyMap<string, readonly StoredResult[]>): string[] {
  const mixed = [...conditions].filter(([, results]) =>
    results.some(({ labels }) => !isDeepStrictEqual(labels, results[0].labels)),
  );
  if (mixed.length === 0) return [];
  const names = mixed.map(([condition]) => condition).join(', ');
  return [
    `The teams did not all meet the same env under ${names}. In a sweep, evaluation.set gives them one.`,
  ];
}

/** What the parts of a condition mean, as far as they have names of ours. */
function describeCondition(condition: string, spec: EnvSpec): string | undefined {
  const known = { ...ADVERSARIES, ...simulatorBehind(spec)?.shifts, ...GENERAL_CONDITIONS };
  const names = conditionParts(condition).map((part) => part.replace(/[:@ ].*/s, ''));
  return (
    names.flatMap((name) => (Object.hasOwn(known, name) ? known[name].description : [])).join(' ') ||
    undefined
  );
}

export function summarise({ name, teams }: Task): TaskSummary {
  const conditions = byCondition(teams.flatMap(resultsOf));
  const measures = measuresOf(teams);
  const allUnseen = sharedConditions(teams, 'unseen').length === sharedConditions(teams, 'all').length;
  const scopes: Ranking['scope'][] = allUnseen ? ['unseen'] : ['unseen', 'all'];
  return {
    name,
    measures,
    conditions: [...conditions].map(([condition, [{ labels }]]) => ({
      name: condition,
      labels,
      description: describeCondition(condition, teams[0].spec),
    })),
    scale: teams[0].spec.score,
    randomReturn: teams.flatMap(resultsOf).find((result) => result.randomReturn !== undefined)?.randomReturn,
    teams: teams.map(summariseTeam),
    rankings: measures.flatMap((measure) => scopes.flatMap((scope) => rank(teams, measure, scope) ?? [])),
    hardenings: hardeningsOf(teams),
    families: familiesOf([...conditions.keys()], teams[0].spec.parameters),
    notes: mixedWorlds(conditions),
  };
}
