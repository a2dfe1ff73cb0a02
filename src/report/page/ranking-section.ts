import { axisY, dot, gridX, ruleY, text } from '@observablehq/plot';
import type { Aggregates } from '../../statistics/across-seeds.js';
import type { Ranking, TeamSummary } from '../../experiments/study/summary.js';
import { formatValue, verdictOf, type Verdict } from '../verdict.js';
import { chart, drawPlot, measureAxis } from './chart.js';
import { segmented } from './controls.js';
import { fill, html, labelled, type Child } from './dom.js';
import { INK, RULE } from './theme.js';
import { capitalised, type View } from './view.js';
import { inRange, intervalText, shortened, stacked, teamLabel } from './wording.js';

type Statistic = keyof Aggregates;

const STATISTICS: Readonly<Record<Statistic, string>> = {
  worstCase: 'Worst case',
  mean: 'Mean',
  interquartileMean: 'IQM',
};
const CONFIDENCE: Readonly<Record<Verdict['confidence'], string>> = {
  clear: 'A clear lead',
  close: 'Too close to call',
  split: 'The rankings disagree',
  untested: 'More seeds needed',
  alone: 'One team',
};
const LETTER_WIDTH = 7;

function drawRanking(view: View, ranking: Ranking, statistic: Statistic, width: number): SVGSVGElement {
  const { standings, measure } = ranking;
  const rows = standings.map((standing) => ({
    ...standing[statistic],
    team: standing.team,
    colour: view.colourOf(standing.team),
  }));
  const runs = standings.flatMap(({ team, runs }) =>
    runs.length > 1 ? runs.map((run) => ({ team, value: run[statistic] })) : [],
  );
  const letters = Math.min(
    Math.max(...rows.map(({ team }) => team.length)),
    Math.floor((0.38 * width) / LETTER_WIDTH),
  );
  const values = inRange([...rows.map(({ mean }) => mean), ...runs.map(({ value }) => value)], measure);
  const [least, most] = [Math.min(...values), Math.max(...values)];
  // The interval of two seeds can be many times as wide as all else, so it may run off the edge.
  const reach = Math.max(most - least, 10 * ranking.material) || 1;
  const margin = most > least ? reach / 20 : reach / 2;
  const [floor, ceiling] = measure === 'winRate' ? [0, 1] : [-Infinity, Infinity];
  const domain = [
    Math.max(Math.min(least - margin, ...rows.map(({ low }) => low)), least - reach, floor),
    Math.min(Math.max(most + margin, ...rows.map(({ high }) => high)), most + reach, ceiling),
  ];
  const within = (value: number): number => Math.min(Math.max(value, domain[0]), domain[1]);
  return drawPlot({
    width,
    height: 52 + rows.length * (rows.length > 16 ? 18 : rows.length > 6 ? 26 : 46),
    marginLeft: 16 + LETTER_WIDTH * letters,
    marginRight: 62,
    marginTop: 8,
    marginBottom: 44,
    x: {
      domain,
      inset: 8,
      ticks: Math.floor(width / 130) + 1,
      label: `${capitalised(view.measureName)}: ${statistic === 'interquartileMean' ? 'interquartile mean' : STATISTICS[statistic].toLowerCase()}`,
      labelAnchor: 'center',
      labelArrow: 'none',
      ...measureAxis(measure),
    },
    y: { type: 'band', domain: rows.map(({ team }) => team) },
    marks: [
      gridX({ stroke: RULE, strokeOpacity: 1, ticks: Math.floor(width / 130) + 1 }),
      axisY({ label: null, tickSize: 0, tickFormat: (team: string) => shortened(team, letters) }),
      ruleY(rows, {
        y: 'team',
        x1: ({ low }) => within(low),
        x2: ({ high }) => within(high),
        stroke: 'colour',
        strokeWidth: 12,
        strokeOpacity: 0.25,
      }),
      dot(rows, {
        y: 'team',
        x: ({ mean }) => within(mean),
        // A team that is off the scale is a small dot at the edge.
        r: { value: ({ mean }) => (within(mean) === mean ? 6.5 : 3), scale: null },
        fill: 'colour',
        stroke: 'white',
        strokeWidth: 1.5,
        title: (row) => `${row.team}\n${intervalText(row, measure)}`,
      }),
      dot(
        runs.filter(({ value }) => within(value) === value),
        { y: 'team', x: 'value', r: 1.8, fill: INK, fillOpacity: 0.7 },
      ),
      text(rows, {
        y: 'team',
        frameAnchor: 'right',
        dx: 58,
        fontWeight: 600,
        text: ({ mean }) => formatValue(mean, measure),
      }),
    ],
  });
}

function rankingTable(view: View, { standings, measure, leader }: Ranking): HTMLElement {
  const headings = [
    'Team',
    'Worst case',
    'Mean',
    'Interquartile mean',
    standings.length > 1 && 'Furthest behind the best',
    standings.length > 1 && `Chance that ${shortened(leader, 24)} does better`,
    'Hardest condition',
  ];
  const rows = standings.map((standing) => {
    const team = view.teams.find(({ name }) => name === standing.team) as TeamSummary;
    const statistics = Object.keys(STATISTICS) as Statistic[];
    return html(
      'tr',
      { 'data-team': team.name },
      html('th', { scope: 'row' }, teamLabel(view, team, standing.runs.length)),
      statistics.map((statistic) =>
        html('td', { 'data-statistic': statistic }, stacked(standing[statistic], measure)),
      ),
      standings.length > 1 &&
        html('td', { 'data-statistic': 'shortfall' }, stacked(standing.shortfall, measure)),
      standings.length > 1 &&
        html('td', { 'data-statistic': 'leaderWins' }, stacked(standing.leaderWins, 'winRate')),
      html('td', { class: 'words' }, standing.worstCondition),
    );
  });
  const head = html(
    'tr',
    {},
    headings.map((heading) => heading && html('th', { scope: 'col' }, heading)),
  );
  return labelled(html('table', { class: 'ranking' }, html('thead', {}, head), html('tbody', {}, rows)));
}

function verdictText(view: View, ranking: Ranking): Child {
  const { confidence, headline, evidence } = verdictOf(view.task, ranking);
  return [
    html('span', { class: `badge ${confidence}` }, CONFIDENCE[confidence]),
    html('h2', {}, headline),
    html('p', {}, evidence.join(' ')),
  ];
}

/** Which team is most robust, and how sure we can be. */
export function rankingSection(view: View): HTMLElement {
  const { task } = view;
  if (!view.ranking) {
    const why =
      task.conditions.length > 0
        ? 'The teams have no condition in common, so they cannot be ranked.'
        : 'No team has been evaluated yet.';
    return html('section', { id: 'ranking' }, html('p', { class: 'card empty' }, why));
  }
  const current = (): Ranking => view.ranking as Ranking;
  let statistic: Statistic = 'worstCase';
  const standings = chart({
    title: 'Ranking',
    heading: segmented('Statistic', Object.entries(STATISTICS) as [Statistic, string][], (chosen) => {
      statistic = chosen;
      standings.redraw();
    }),
    draw: (width) => drawRanking(view, current(), statistic, width),
  });
  const scopes = task.rankings
    .filter(({ measure }) => measure === view.measure)
    .map(
      ({ scope, conditions }) =>
        [
          scope,
          scope === 'all' ? `All ${conditions.length} conditions` : `${conditions.length} unseen by any team`,
        ] as const,
    );
  const [words, table, note] = [
    html('div'),
    html('div', { class: 'card scroll', tabindex: 0 }),
    html('p', { class: 'note' }),
  ];
  view.watch(() => {
    const unranked = view.teams.filter(({ name }) => !current().standings.some(({ team }) => team === name));
    fill(words, verdictText(view, current()));
    fill(table, rankingTable(view, current()));
    fill(
      note,
      'The worst case is each run’s lowest condition, averaged over seeds. Small dots are seeds, and bars and ranges are 95% intervals over them, or over episodes for a scripted team. ',
      task.scale &&
        `A score is 0 at a return of ${formatValue(task.scale.zero, 'return')}, and 1 at ${formatValue(task.scale.one, 'return')}. `,
      new Set(view.teams.map(({ privileged }) => privileged)).size > 1 &&
        'A privileged team is told what a deployed one is not, and cannot lead. ',
      unranked.length > 0 &&
        `Not ranked, for want of results under these conditions: ${unranked.map(({ name }) => name).join(', ')}.`,
    );
    standings.redraw();
  });
  const verdict = html(
    'div',
    { class: 'verdict' },
    words,
    segmented('Conditions', scopes, (scope) => view.change(() => (view.scope = scope))),
  );
  return html(
    'section',
    { id: 'ranking' },
    html('div', { class: 'hero' }, verdict, standings.element),
    table,
    note,
  );
}
