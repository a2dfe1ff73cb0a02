/** The kinds of table in docs/results.md. */
import { differenceInterval, mean, meanInterval, type Interval } from '../dist/statistics/statistics.js';
import type { Table } from './fill-tables.js';
import { reportedRows, type Row } from './result-files.js';

export interface Selection {
  readonly sweep: string;
  readonly measure: 'return' | 'score' | 'winRate' | 'regret' | 'normality';
  /** By default, all that have one of the conditions. */
  readonly teams?: RegExp;
  readonly conditions: readonly string[];
  /** By default, three for small values and one for large. */
  readonly digits?: number;
}

function show(
  { mean: centre, high }: Interval,
  several: boolean,
  digits = Math.abs(centre) < 10 ? 3 : 1,
): string {
  const text = centre.toFixed(digits).replace(/^-(?=[0.]+$)/, '');
  return text.replace('-', '−') + (several ? ` ± ${(high - centre).toFixed(digits)}` : '');
}

/** A run with several attackers stands for all of them. */
const under = (rows: readonly Row[], team: string, condition: string): Row[] =>
  rows.filter(
    (row) => row.team === team && [row.condition, row.condition.replace(/#\d+$/, '')].includes(condition),
  );

function meansBySeed(rows: readonly Row[], measure: Selection['measure']): number[] {
  return [...new Set(rows.map(({ seed }) => seed))].map((seed) =>
    mean(rows.filter((row) => row.seed === seed).map((row) => Number(row[measure]))),
  );
}

function teamsIn(rows: readonly Row[], { teams = /./, conditions }: Selection): string[] {
  const played = rows.filter(({ condition }) => conditions.includes(condition));
  return [...new Set(played.map(({ team }) => team))].filter((team) => teams.test(team));
}

/** [team, condition]: the mean over seeds with its interval, † if it was seen, and the published figure in brackets. */
function cells(selection: Selection): { teams: string[]; cells: string[][] } {
  const { sweep, measure, conditions, digits } = selection;
  const rows = reportedRows(sweep).filter((row) => row[measure]);
  const published = reportedRows('published').filter((row) => row.sweep === sweep && row[measure]);
  const teams = teamsIn(rows, selection);
  const cell = (team: string, condition: string): string => {
    const own = under(rows, team, condition);
    const values = meansBySeed(own, measure);
    return [
      own.length > 0 && show(meanInterval(values), values.length > 1, digits) + (own[0].seen ? '†' : ''),
      ...under(published, team, condition).map((row) => `(${row[measure]})`),
    ]
      .filter(Boolean)
      .join(' ');
  };
  return { teams, cells: teams.map((team) => conditions.map((condition) => cell(team, condition))) };
}

const code = (text: string): string => `\`${text}\``;

/** A row for each team, with its seeds and its longest training. */
export function byTeam(selection: Selection): () => Table {
  return () => {
    const runs = reportedRows(`${selection.sweep}-runs`);
    const { teams, cells: body } = cells(selection);
    const rows = teams.map((team, i) => {
      const own = runs.filter((run) => run.team === team);
      const name = own[0]?.picked
        ? `${team} (${own[0].picked.split('=').at(-1)?.replace(/"\]$/, '')})`
        : team;
      const seconds = Math.max(0, ...own.map((run) => Number(run.seconds)));
      return [name, String(own.length || ''), String(seconds || ''), ...body[i]];
    });
    return [['team', 'seeds', 'seconds', ...selection.conditions.map(code)], ...rows];
  };
}

/** A row for each condition. */
export function byCondition(selection: Selection): () => Table {
  return () => {
    const { teams, cells: body } = cells(selection);
    return [
      ['condition', ...teams],
      ...selection.conditions.map((name, i) => [code(name), ...body.map((row) => row[i])]),
    ];
  };
}

export interface Contrast {
  readonly teams: readonly [string, string];
  /** Each run counts with its mean over these. */
  readonly conditions: readonly string[];
}

/** One team less another, with Welch's interval over seeds. It is bold where the interval leaves 0 out. */
export function differences(
  { sweep, measure, digits }: Omit<Selection, 'conditions'>,
  [rowNames, columnNames]: readonly [readonly string[], readonly string[]],
  contrastAt: (row: string, column: string) => Contrast,
): () => Table {
  return () => {
    const rows = reportedRows(sweep);
    const cell = ({ teams, conditions }: Contrast): string => {
      const [a, b] = teams.map((team) => {
        const own = conditions.flatMap((condition) => under(rows, team, condition));
        return meansBySeed(own, measure);
      });
      const gap = differenceInterval(a, b);
      return gap.low > 0 || gap.high < 0 ? `**${show(gap, true, digits)}**` : show(gap, true, digits);
    };
    return [
      ['', ...columnNames],
      ...rowNames.map((row) => [row, ...columnNames.map((column) => cell(contrastAt(row, column)))]),
    ];
  };
}

/** For the teams whose attackers have bands, the worst of their seeds. */
export function adversaryTypes(sweep: string): () => Table {
  return () => {
    const runs = reportedRows(`${sweep}-runs`).filter((run) => run.outsideBand);
    const rows = [...new Set(runs.map(({ team }) => team))].map((team) => {
      const values = (column: string): number[] =>
        runs.filter((run) => run.team === team && run[column]).map((run) => Number(run[column]));
      const accuracy = Math.min(...values('beliefAccuracy'));
      return [
        team,
        Math.max(...values('outsideBand')).toFixed(3),
        accuracy < Infinity ? accuracy.toFixed(2) : '',
      ];
    });
    return [['team', 'furthest outside a band', 'victim named'], ...rows];
  };
}

/** A row for each condition: the cost of the team `base`, and each other team's as a multiple of it. The last row is their mean. */
export function costRatios({ sweep, conditions }: Omit<Selection, 'measure'>, base: string): () => Table {
  return () => {
    const rows = reportedRows(sweep);
    const teams = teamsIn(rows, { sweep, conditions, measure: 'return' }).filter((team) => team !== base);
    const returns = (team: string, condition: string): number[] =>
      meansBySeed(under(rows, team, condition), 'return');
    const ratios = (team: string, condition: string): number[] =>
      returns(team, condition).map((value) => value / returns(base, condition)[0]);
    const cell = (values: number[]): string => show(meanInterval(values), values.length > 1, 2);
    const overall = (team: string): number[] =>
      ratios(team, conditions[0]).map((_, seed) =>
        mean(conditions.map((condition) => ratios(team, condition)[seed])),
      );
    return [
      ['condition', `cost of ${base}`, ...teams],
      ...conditions.map((condition) => [
        code(condition),
        (-returns(base, condition)[0]).toFixed(0),
        ...teams.map((team) => cell(ratios(team, condition))),
      ]),
      ['mean', '', ...teams.map((team) => cell(overall(team)))],
    ];
  };
}
