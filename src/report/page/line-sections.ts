import type { Family, TeamSummary } from '../../experiments/study/summary.js';
import { chart, drawLines, measureAxis, type Series } from './chart.js';
import { button, menu, segmented, swatch } from './controls.js';
import { html, section, type Child } from './dom.js';
import { capitalised, type View } from './view.js';
import { intervalText, STEPS_AXIS } from './wording.js';

/** More families than this, as a mesh gives, share one chart with a menu. */
const MAX_STRENGTH_CHARTS = 8;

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

interface TeamChart {
  readonly title: string;
  readonly heading?: Child;
  /** Whether each point is a measurement of its own. */
  readonly dots?: boolean;
  xAxis(): { label: string; tickFormat?: (x: number) => string };
  yDomain?(series: readonly Series[]): number[] | undefined;
  pointsOf(team: TeamSummary): Series['points'];
}

/** A chart with a line for each team that is switched on. */
function teamChart(view: View, { title, heading, dots, xAxis, yDomain, pointsOf }: TeamChart): HTMLElement {
  const series = (): Series[] =>
    view.teams
      .filter(({ name }) => view.shown.has(name))
      .map((team) => ({ name: team.name, colour: view.colourOf(team.name), points: pointsOf(team) }))
      .filter(({ points }) => points.length > 0);
  const draw = (width: number): SVGSVGElement => {
    const x = xAxis();
    return drawLines(series(), {
      width,
      dots,
      x,
      y: { label: capitalised(view.measureName), domain: yDomain?.(series()), ...measureAxis(view.measure) },
      describe: (point) => `${x.tickFormat?.(point.x) ?? point.x}: ${intervalText(point, view.measure)}`,
    });
  };
  const { element, redraw } = chart({ title, heading, draw, legend: series });
  view.watch(redraw);
  return element;
}

function strengthChart(view: View, families: readonly Family[]): HTMLElement {
  const choice = menu('Family', families, () => view.change(() => {}));
  const family = (): Family => families[choice.selectedIndex];
  return teamChart(view, {
    title: families.length > 1 ? 'Strength' : families[0].name,
    heading: families.length > 1 ? choice : undefined,
    dots: true,
    xAxis: () => ({ label: `x in ${family().name}` }),
    pointsOf: ({ cells }) =>
      family().members.flatMap(({ condition, strength }) => {
        const value = cells.find((cell) => cell.condition === condition)?.values[view.measure];
        return value ? [{ ...value, x: strength }] : [];
      }),
  });
}

export function strengthSection(view: View): HTMLElement | undefined {
  const { families } = view.task;
  if (families.length === 0) return undefined;
  const groups = families.length > MAX_STRENGTH_CHARTS ? [families] : families.map((family) => [family]);
  return section(
    'strength',
    'As the shift grows',
    'Conditions that differ in one number, with 95% bands.',
    teamSwitches(view, view.teams),
    html(
      'div',
      { class: 'charts' },
      groups.map((group) => strengthChart(view, group)),
    ),
  );
}

/** An untrained team can do so badly that all later differences look flat. This leaves the depths of the start out. */
function closeUp(series: readonly Series[]): number[] | undefined {
  const points = series.flatMap((each) => each.points);
  const later = series.flatMap((each) => each.points.slice(Math.floor(each.points.length / 4)));
  const [lowest, laterLowest] = [points, later].map((some) => Math.min(...some.map(({ low }) => low)));
  const highest = Math.max(...points.map(({ high }) => high));
  const floor = highest - Math.max(2 * (highest - laterLowest), (highest - lowest) / 10);
  return floor > lowest ? [floor, highest] : undefined;
}

export function learningSection(view: View): HTMLElement | undefined {
  const learners = view.teams.filter(({ curve }) => curve.length > 0);
  if (learners.length === 0) return undefined;
  let close = true;
  const ranges = [
    [true, 'Close up'],
    [false, 'Whole range'],
  ] as const;
  return section(
    'learning',
    'Learning',
    'Training episodes, in which a team explores and may be under attack. Bands are 95% bootstrap intervals over seeds.',
    teamSwitches(view, learners),
    teamChart(view, {
      title: 'Learning curves',
      heading: segmented('Range', ranges, (chosen) => view.change(() => (close = chosen))),
      xAxis: () => STEPS_AXIS,
      yDomain: (series) => (close && view.measure !== 'winRate' ? closeUp(series) : undefined),
      pointsOf: ({ curve }) =>
        curve.flatMap(({ envSteps, values: { [view.measure]: value } }) =>
          value ? [{ ...value, x: envSteps }] : [],
        ),
    }),
  );
}
