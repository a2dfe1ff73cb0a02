import { rect, text } from '@observablehq/plot';
import type { TeamSummary } from '../../experiments/study/summary.js';
import { chart, drawLines, type Series } from './chart.js';
import { menu } from './controls.js';
import { html, section } from './dom.js';
import { seriesColour } from './theme.js';
import type { View } from './view.js';
import { intervalText, STEPS_AXIS, stepsText } from './wording.js';

/** More teams than this share one chart with a menu. */
const MAX_CHARTS = 4;
/** How far outside 0 to 1 the chart follows a severity. Further would squeeze the bands flat. */
const MAX_OVERSHOOT = 0.5;

function typesOf({ severities }: TeamSummary): (Series & { low: number; high: number })[] {
  return severities.map(({ band, points }, type) => ({
    ...band,
    name: `Type ${type + 1}`,
    colour: seriesColour(type),
    points: points.map(({ envSteps, severity }) => ({ ...severity, x: envSteps })),
  }));
}

function drawSeverities(team: TeamSummary, width: number): SVGSVGElement {
  const types = typesOf(team);
  const points = types.flatMap((type) => type.points);
  const [x1, x2] = [Math.min, Math.max].map((end) => end(...points.map(({ x }) => x)));
  const [least, most] = [
    Math.min(0, ...points.map(({ low }) => low)),
    Math.max(1, ...points.map(({ high }) => high)),
  ];
  return drawLines(types, {
    width,
    marginRight: 52,
    x: STEPS_AXIS,
    y: {
      label: 'Severity',
      nice: false,
      domain: [Math.max(least, -MAX_OVERSHOOT), Math.min(most, 1 + MAX_OVERSHOOT)],
    },
    describe: (point) => `${stepsText(point.x)}: ${intervalText(point, 'score')}`,
    marks: [
      rect(types, { x1, x2, y1: 'low', y2: 'high', fill: 'colour', fillOpacity: 0.11 }),
      text(types, {
        x: x2,
        y: ({ low, high }) => (low + high) / 2,
        text: 'name',
        fill: 'colour',
        textAnchor: 'start',
        dx: 6,
        fontWeight: 600,
      }),
    ],
  });
}

function severityChart(teams: readonly TeamSummary[]): HTMLElement {
  const choice = menu('Team with adversary types', teams, () => redraw());
  const { element, redraw } = chart({
    title: teams.length > 1 ? 'Severities' : `Severities of ${teams[0].name}`,
    heading: teams.length > 1 ? choice : undefined,
    draw: (width) => drawSeverities(teams[choice.selectedIndex], width),
  });
  return element;
}

export function severitySection(view: View): HTMLElement | undefined {
  const banded = view.teams.filter(({ severities }) => severities.length > 0);
  if (banded.length === 0) return undefined;
  const groups = banded.length > MAX_CHARTS ? [banded] : banded.map((team) => [team]);
  return section(
    'severity',
    'Adversary types in their bands',
    'A severity of 0 leaves the reference team unharmed, and 1 is the worst attack on it. Each type should keep to the band of its own colour.',
    html('div', { class: 'charts' }, groups.map(severityChart)),
  );
}
