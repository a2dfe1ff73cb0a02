import { cell as cellMark, text } from '@observablehq/plot';
import type { Interval } from '../../statistics/statistics.js';
import type { Cell, Measure, TeamSummary } from '../../experiments/study/summary.js';
import { counted, formatValue } from '../verdict.js';
import { drawPlot } from './chart.js';
import { button, segmented } from './controls.js';
import { fill, html, labelled, section, type Child } from './dom.js';
import { saveSvg } from './save-svg.js';
import { INK, mix } from './theme.js';
import type { View } from './view.js';
import { inRange, stacked, teamLabel } from './wording.js';

const UNSEEN = '◆';
const LETTER_WIDTH = 7;

type Labels = Readonly<Record<string, string>>;

/** What the cells show. */
interface Quantity {
  readonly measure: Measure;
  /** Whether the team would rather have less of it. */
  readonly cost?: boolean;
  of(cell: Cell): Interval | undefined;
}

interface Entry {
  readonly team: string;
  readonly condition: string;
  readonly cell: Cell;
  readonly value: Interval;
  readonly shade: string;
  readonly best: boolean;
}

function entriesOf({ teams, task }: View, quantity: Quantity): Entry[] {
  const found = teams.flatMap(({ name, cells, privileged }) =>
    cells.flatMap((cell) => {
      const value = quantity.of(cell);
      return value
        ? [
            {
              team: name,
              condition: cell.condition,
              cell,
              value,
              privileged,
              merit: (quantity.cost ? -1 : 1) * value.mean,
            },
          ]
        : [];
    }),
  );
  const rivals = new Map<string, number[]>();
  for (const { condition, merit, privileged } of found)
    if (!privileged) rivals.set(condition, [...(rivals.get(condition) ?? []), merit]);
  const merits = inRange(
    found.map(({ merit }) => merit),
    quantity.measure,
  );
  const [least, most] = [Math.min(...merits), Math.max(...merits)];
  // The shades span at least twenty differences that matter, so figures that are nearly equal look nearly alike.
  const material = task.rankings.find(({ measure }) => measure === quantity.measure)?.material ?? 0.01;
  const span = Math.max(most - least, 20 * material) || 1;
  return found.map((entry) => {
    const share = 0.5 + (entry.merit - (least + most) / 2) / span;
    const others = rivals.get(entry.condition) ?? [];
    const shade =
      share < 0.5 ? mix('#f6c6a6', '#f7f7f5', 2 * share) : mix('#f7f7f5', '#a9cbf3', 2 * share - 1);
    return {
      ...entry,
      shade,
      best: !entry.privileged && others.length > 1 && entry.merit === Math.max(...others),
    };
  });
}

/** What the env says of itself, under `nominal` or else under the first condition. */
function usualLabels({ task: { conditions } }: View): Labels {
  return (conditions.find(({ name }) => name === 'nominal') ?? conditions[0]).labels;
}

function labelsText(labels: Labels, except: Labels = {}): string {
  return Object.entries(labels)
    .filter(([key, value]) => except[key] !== value)
    .map((label) => label.join(' '))
    .join(', ');
}

/** What a cell's own figure would hide: the cost behind a score near 1, and the victim that hurt most. */
function asides({ measure, task: { scale } }: View, { values, worstVictim }: Cell): string[] {
  const scored = (value: number): number =>
    measure === 'score' && scale ? (value - scale.zero) / (scale.one - scale.zero) : value;
  const cost = -(values.return?.mean ?? 0);
  return [
    measure === 'score' &&
      scale?.one === 0 &&
      (values.score?.mean ?? 0) > 0.9 &&
      `cost ${formatValue(cost, 'return')}`,
    measure !== 'winRate' &&
      worstVictim !== undefined &&
      `worst victim ${formatValue(scored(worstVictim), measure)}`,
  ].filter((text) => text !== false);
}

function matrixTable(view: View, quantity: Quantity): HTMLElement {
  const entries = entriesOf(view, quantity);
  const byPlace = new Map(entries.map((entry) => [JSON.stringify([entry.team, entry.condition]), entry]));
  const teams = view.teams.filter(({ name }) => entries.some(({ team }) => team === name));
  const conditions = view.task.conditions.filter(({ name }) =>
    entries.some(({ condition }) => condition === name),
  );
  const cellAt = ({ name: team }: TeamSummary, { name: condition }: { name: string }): HTMLElement => {
    const entry = byPlace.get(JSON.stringify([team, condition]));
    if (!entry) return html('td', {}, stacked(undefined, quantity.measure));
    const { cell, value, shade, best } = entry;
    const title = `${team} under ${condition}: ${cell.seen ? 'seen' : 'unseen'}, ${counted(cell.runs, 'run')}`;
    return html(
      'td',
      {
        'data-team': team,
        'data-condition': condition,
        class: best && 'best',
        style: `background:${shade}`,
        title,
      },
      !cell.seen && html('span', { class: 'unseen', 'aria-label': 'unseen' }, UNSEEN),
      stacked(value, quantity.measure),
      value === cell.values[view.measure] &&
        asides(view, cell).map((text) => html('span', { class: 'bounds' }, text)),
    );
  };
  const teamHeads = teams.map((team) => teamLabel(view, team));
  const conditionHeads = conditions.map(({ name, labels }): Child => [
    html(
      'span',
      { class: 'name' },
      name.split(/(?=\+)/).map((part) => [part, html('wbr')]),
    ),
    html('span', { class: 'bounds' }, labelsText(labels, usualLabels(view))),
  ]);
  const cells = conditions.map((condition) => teams.map((team) => cellAt(team, condition)));
  // The longer list runs down the page.
  const tall = teams.length > Math.max(conditions.length, 6);
  const [across, down] = tall ? [conditionHeads, teamHeads] : [teamHeads, conditionHeads];
  const rows = down.map((head, i) =>
    html('tr', {}, html('th', { scope: 'row' }, head), tall ? cells.map((row) => row[i]) : cells[i]),
  );
  const head = html(
    'tr',
    {},
    html('th', { scope: 'col' }),
    across.map((label) => html('th', { scope: 'col' }, label)),
  );
  return labelled(html('table', { class: 'matrix' }, html('thead', {}, head), html('tbody', {}, rows)));
}

function drawMatrix(view: View, quantity: Quantity): SVGSVGElement {
  const entries = entriesOf(view, quantity);
  const [teams, conditions] = (['team', 'condition'] as const).map((key) => [
    ...new Set(entries.map((entry) => entry[key])),
  ]);
  const room = (names: string[]): number =>
    16 + LETTER_WIDTH * Math.max(...names.map(({ length }) => length));
  const margins = {
    marginLeft: room(conditions),
    marginTop: 0.6 * room(teams),
    marginRight: 0.8 * room(teams),
    marginBottom: 30,
  };
  const place = { x: 'team', y: 'condition' };
  return drawPlot({
    ...margins,
    width: margins.marginLeft + margins.marginRight + 80 * teams.length,
    height: margins.marginTop + margins.marginBottom + 28 * conditions.length,
    x: { type: 'band', domain: teams, axis: 'top', tickRotate: -30, label: null, padding: 0.03 },
    y: { type: 'band', domain: conditions, tickSize: 0, label: null, padding: 0.06 },
    marks: [
      cellMark(entries, { ...place, fill: 'shade' }),
      [false, true].map((bold) =>
        text(
          entries.filter(({ best }) => best === bold),
          {
            ...place,
            fill: INK,
            fontWeight: bold ? 700 : 400,
            text: ({ value }: Entry) => formatValue(value.mean, quantity.measure),
          },
        ),
      ),
      text(
        entries.filter(({ cell }) => !cell.seen),
        { ...place, dx: 31, dy: -6, fontSize: 7, text: () => UNSEEN },
      ),
      text([`${UNSEEN} unseen`], { frameAnchor: 'bottom-left', dy: 22 }),
    ],
  });
}

/** Teams against conditions. */
function yardstick({ task: { randomReturn, scale } }: View): HTMLElement | false {
  if (randomReturn === undefined) return false;
  const score = scale && formatValue((randomReturn - scale.zero) / (scale.one - scale.zero), 'score');
  const earned = `a return of about ${formatValue(randomReturn, 'return')}${score ? `, which is a score of ${score}` : ''}`;
  return html('p', { class: 'note' }, `As a yardstick: with nothing wrong, random play earns ${earned}.`);
}

export function matrixSection(view: View): HTMLElement | undefined {
  const cells = view.teams.flatMap((team) => team.cells);
  if (cells.length === 0) return undefined;
  const quantities: [() => Quantity, string][] = [
    [() => ({ measure: view.measure, of: (cell) => cell.values[view.measure] }), 'Result'],
    [() => ({ measure: 'return', cost: true, of: (cell) => cell.regret }), 'Regret'],
    [() => ({ measure: 'winRate', of: (cell) => cell.detectionRate }), 'Victim detected'],
  ];
  let [[quantity]] = quantities;
  const area = html('div', { class: 'scroll', tabindex: 0 });
  const redraw = (): void => fill(area, matrixTable(view, quantity()));
  view.watch(redraw);
  const choice = segmented(
    'Quantity',
    quantities.filter(([each]) => cells.some(each().of)),
    (chosen) => {
      quantity = chosen;
      redraw();
    },
  );
  const key = html('span', { class: 'key' }, 'worse', html('span', { class: 'ramp' }), 'better');
  const save = button('Save SVG', () => saveSvg('Matrix', [drawMatrix(view, quantity())]), 'quiet');
  const usual = labelsText(usualLabels(view));
  return section(
    'matrix',
    'Every team under every condition',
    `${UNSEEN} marks what the team met neither in training nor in picking its settings. The best in each condition is bold. Ranges are 95% intervals over seeds, or over episodes where there is one run.`,
    html(
      'figure',
      { class: 'card', 'aria-label': 'Matrix' },
      html('figcaption', {}, choice, key, save),
      area,
    ),
    yardstick(view),
    usual && html('p', { class: 'note' }, `Unless a condition says otherwise: ${usual}.`),
    html(
      'details',
      { class: 'note' },
      html('summary', {}, 'What the conditions mean'),
      view.task.conditions.map(
        ({ name, description }) => description && html('p', {}, html('b', {}, name), ` ${description}`),
      ),
    ),
  );
}
