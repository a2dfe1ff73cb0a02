import { rect, text } from '@observablehq/plot';
import type { Family, TeamSummary } from '../../experiments/study/summary.js';
import { chart, drawLines, measureAxis, type Series } from './chart.js';
import { button, swatch } from './controls.js';
import { html, section } from './dom.js';
import type { LegendEntry } from './save-svg.js';
import { seriesColour } from './theme.js';
import { capitalised, type View } from './view.js';
import { intervalText, stepsText } from './wording.js';

const STEPS_AXIS = { label: 'Env steps', tickFormat: stepsText };

/** A legend whose entries turn their teams' lines on and off. */
function teamSwitches(view: View, teams: readonly TeamSummary[]): HTMLElement {
  const switches = teams.map(({ name }) =>
    button([swatch(view.colourOf(name)), name], () =>
      view.change(() => view.shown.delete(name) || view.shown.add(name)),
    ),
  );
  view.watch(() =>
    switches.forEach((each, i) => each.setAttribute('aria-pressed', String(view.shown.has(teams[i].name)))),
  );
  return html('div', { class: 'switches', role: 'group', 'aria-label': 'Teams to draw' }, switches);
}

/** A chart with a line for each team that is switched on. */
function teamChart(
  view: View,
  title: string,
  x: { label: string; tickFormat?: (x: number) => string },
  dots: boolean,
  pointsOf: (team: TeamSummary) => Series['points'],
): HTMLElement {
  const series = (): Series[] =>
    view.teams
      .filter(({ name }) => view.shown.has(name))
      .map((team) => ({ name: team.name, colour: view.colourOf(team.name), points: pointsOf(team) }))
      .filter(({ points }) => points.length > 0);
  const { element, redraw } = chart({
    title,
    legend: series,
    draw: (width) =>
      drawLines(series(), {
        width,
        dots,
        x,
        y: { label: capitalised(view.measureName), ...measureAxis(view.measure) },
        describe: (point) => `${x.tickFormat?.(point.x) ?? point.x}: ${intervalText(point, view.measure)}`,
      }),
  });
  view.watch(redraw);
  return element;
}

export function strengthSection(view: View): HTMLElement | undefined {
  const { families } = view.task;
  if (families.length === 0) return undefined;
  const pointsIn = ({ members }: Family, { cells }: TeamSummary): Series['points'] =>
    members.flatMap(({ condition, strength }) => {
      const value = cells.find((cell) => cell.condition === condition)?.values[view.measure];
      return value ? [{ ...value, x: strength }] : [];
    });
  const charts = families.map((family) =>
    teamChart(view, family.name, { label: `x in ${family.name}` }, true, (team) => pointsIn(family, team)),
  );
  return section(
    'strength',
    'As the shift grows',
    'Conditions that differ in one number, with 95% bands.',
    teamSwitches(view, view.teams),
    html('div', { class: 'charts' }, charts),
  );
}

export function learningSection(view: View): HTMLElement | undefined {
  const learners = view.teams.filter(({ curve }) => curve.length > 0);
  if (learners.length === 0) return undefined;
  const pointsOf = ({ curve }: TeamSummary): Series['points'] =>
    curve.flatMap(({ envSteps, values: { [view.measure]: value } }) =>
      value ? [{ ...value, x: envSteps }] : [],
    );
  return section(
    'learning',
    'Learning',
    'Training episodes, in which a team explores and may be under attack. Bands are 95% bootstrap intervals over seeds.',
    teamSwitches(view, learners),
    teamChart(view, 'Learning curves', STEPS_AXIS, false, pointsOf),
  );
}

function severityChart({ name, severities }: TeamSummary): HTMLElement {
  const series = severities.map(({ band, points }, type) => ({
    ...band,
    name: `Type ${type + 1}`,
    colour: seriesColour(type),
    points: points.map(({ envSteps, severity }) => ({ ...severity, x: envSteps })),
  }));
  const steps = series.flatMap(({ points }) => points.map(({ x }) => x));
  const span = { x1: Math.min(...steps), x2: Math.max(...steps) };
  return chart({
    title: `Severities of ${name}`,
    legend: (): LegendEntry[] => series,
    draw: (width) =>
      drawLines(series, {
        width,
        marginRight: 52,
        x: STEPS_AXIS,
        y: { label: 'Severity', nice: false },
        describe: (point) => `${stepsText(point.x)}: ${intervalText(point, 'score')}`,
        marks: [
          rect(series, { ...span, y1: 'low', y2: 'high', fill: 'colour', fillOpacity: 0.11 }),
          text(series, {
            x: span.x2,
            y: ({ low, high }) => (low + high) / 2,
            text: 'name',
            fill: 'colour',
            textAnchor: 'start',
            dx: 6,
            fontWeight: 600,
          }),
        ],
      }),
  }).element;
}

export function severitySection(view: View): HTMLElement | undefined {
  const banded = view.teams.filter(({ severities }) => severities.length > 0);
  if (banded.length === 0) return undefined;
  return section(
    'severity',
    'Adversary types in their bands',
    'A severity of 0 leaves the reference team unharmed, and 1 is the worst attack on it. Each type should keep to the band of its own colour.',
    html('div', { class: 'charts' }, banded.map(severityChart)),
  );
}
