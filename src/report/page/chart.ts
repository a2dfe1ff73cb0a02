import { areaY, dot, gridY, line, plot, type Markish, type PlotOptions } from '@observablehq/plot';
import type { Interval } from '../../statistics/statistics.js';
import type { Measure } from '../../experiments/study/summary.js';
import { percent } from '../verdict.js';
import { button } from './controls.js';
import { fill, html, type Child } from './dom.js';
import { saveSvg, type LegendEntry } from './save-svg.js';
import { FONT, INK, RULE } from './theme.js';

export function drawPlot(options: PlotOptions): SVGSVGElement {
  const style = { fontFamily: FONT, fontSize: '12px', color: INK, overflow: 'visible' };
  return plot({ style, color: { type: 'identity' }, ...options }) as SVGSVGElement;
}

/** An element that draws itself at its own width, and again when that changes. */
export function canvas(draw: (width: number) => Child): { element: HTMLElement; redraw(): void } {
  const element = html('div', { class: 'canvas' });
  let width = 0;
  const redraw = (): void => {
    if (width > 0) fill(element, draw(width));
  };
  new ResizeObserver(() => {
    if (element.clientWidth === width) return;
    width = element.clientWidth;
    // Drawing changes the height, which an observer may not do while it is being told.
    requestAnimationFrame(redraw);
  }).observe(element);
  return { element, redraw };
}

interface ChartOptions {
  /** Its heading, and the name of its file. */
  readonly title: string;
  /** In place of the title. */
  readonly heading?: Child;
  draw(width: number): SVGSVGElement;
  /** For the saved file, which has no page around it. */
  legend?(): LegendEntry[];
}

/** A chart in a card, with a button that saves it. */
export function chart({ title, heading, draw, legend }: ChartOptions): {
  element: HTMLElement;
  redraw(): void;
} {
  const { element: area, redraw } = canvas(draw);
  const save = button('Save SVG', () => saveSvg(title, [draw(area.clientWidth)], legend?.()), 'quiet');
  const caption = html('figcaption', {}, heading ?? html('h3', {}, title), save);
  return { element: html('figure', { class: 'card', 'aria-label': title }, caption, area), redraw };
}

export function measureAxis(measure: Measure): { tickFormat?: (value: number) => string } {
  return measure === 'winRate'
    ? { tickFormat: (value) => percent(value, (100 * value) % 1 > 1e-6 ? 1 : 0) }
    : {};
}

export interface Series {
  readonly name: string;
  readonly colour: string;
  readonly points: readonly (Interval & { readonly x: number })[];
}

interface LinesOptions extends PlotOptions {
  readonly width: number;
  /** Whether each point is a measurement of its own. */
  readonly dots?: boolean;
  /** Says what a point is, for the reader who points at it. */
  describe(point: Series['points'][number]): string;
}

/** Lines in bands, over any marks in `options`. */
export function drawLines(
  series: readonly Series[],
  { dots, describe, marks = [], ...options }: LinesOptions,
): SVGSVGElement {
  const points = series.flatMap(({ name, colour, points }) =>
    points.map((point) => ({ ...point, name, colour, alone: points.length === 1 })),
  );
  const place = { x: 'x', y: 'mean', z: 'name' };
  const lines: Markish[] = [
    areaY(points, {
      x: 'x',
      y1: 'low',
      y2: 'high',
      z: 'name',
      fill: 'colour',
      fillOpacity: 0.14,
      clip: true,
    }),
    line(points, { ...place, stroke: 'colour', strokeWidth: 2, clip: !dots }),
    dot(points, {
      ...place,
      r: 3.5,
      fill: 'colour',
      fillOpacity: ({ alone }) => (dots || alone ? 1 : 0),
      tip: true,
      title: (point) => `${point.name}\n${describe(point)}`,
    }),
  ];
  return drawPlot({
    height: Math.round(Math.min(Math.max(0.56 * options.width, 240), 340)),
    marginLeft: 52,
    marginRight: 16,
    marginTop: 28,
    marginBottom: 42,
    ...options,
    x: {
      ticks: Math.min(Math.max(Math.floor(options.width / 90), 3), 8),
      labelAnchor: 'center',
      labelArrow: 'none',
      ...options.x,
    },
    y: { ticks: 5, tickSize: 0, nice: true, labelArrow: 'none', ...options.y },
    marks: [gridY({ stroke: RULE, strokeOpacity: 1, ticks: 5 }), ...marks, ...lines],
  });
}
