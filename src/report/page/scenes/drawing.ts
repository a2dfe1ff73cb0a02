import { line, ruleX, ruleY, type Markish } from '@observablehq/plot';
import type { Recording } from '../../../experiments/storage/recording.js';
import { drawPlot } from '../chart.js';
import { svg, type Child } from '../dom.js';
import { ALLY, FONT, INK, MUTED, VICTIM } from '../theme.js';

/** One frame of a recording, to be drawn at a width in pixels. */
export interface Shot {
  readonly recording: Recording;
  readonly index: number;
  readonly width: number;
}

export function board(width: number, height: number, ...children: Child[]): SVGSVGElement {
  const style = { 'font-family': FONT, 'font-size': 12, 'text-anchor': 'middle', fill: INK };
  return svg('svg', { width, height, viewBox: `0 0 ${width} ${height}`, ...style }, children);
}

export function label(
  x: number,
  y: number,
  content: string,
  style: Readonly<Record<string, string | number>> = {},
): SVGElement {
  return svg('text', { x, y, dy: '0.35em', ...style }, content);
}

export function agentColour({ victims }: Recording, agent: number): string {
  return victims.includes(agent) ? VICTIM : ALLY;
}

/** An agent as a numbered disc. A victim has a ring and a word as well as a colour. */
export function agentDisc(
  recording: Recording,
  agent: number,
  x: number,
  y: number,
  radius: number,
): SVGElement {
  const victim = recording.victims.includes(agent);
  return svg(
    'g',
    { transform: `translate(${x},${y})`, class: victim && 'victim' },
    victim &&
      svg('circle', {
        r: radius + 7,
        fill: 'none',
        stroke: VICTIM,
        'stroke-width': 1.5,
        'stroke-dasharray': '4 3',
      }),
    svg('circle', { r: radius, fill: agentColour(recording, agent), 'fill-opacity': 0.9, stroke: 'white' }),
    label(0, 0, String(agent), {
      fill: 'white',
      'font-weight': 700,
      'font-size': Math.min(Math.max(radius, 9), 15),
    }),
    victim && label(0, radius + 16, 'victim', { fill: VICTIM, 'font-weight': 700, 'font-size': 11 }),
  );
}

interface Trace {
  readonly colour: string;
  readonly dashed?: boolean;
  /** One for each frame. */
  readonly values: readonly number[];
}

/** Values over the episode, faint where it has not come yet. */
export function timeline(
  { recording: { frames }, index, width }: Shot,
  traces: readonly Trace[],
  options: { label: string; height: number; level?: number },
): SVGSVGElement {
  const lines = traces.flatMap(({ colour, dashed, values }): Markish[] => {
    const points = values.map((value, frame): [number, number] => [frames[frame].step, value]);
    const style = { stroke: colour, strokeDasharray: dashed ? '4 3' : undefined };
    return [
      line(points, { ...style, strokeOpacity: 0.18 }),
      line(points.slice(0, index + 1), { ...style, strokeWidth: 2 }),
    ];
  });
  const all = traces.flatMap(({ values }) => values);
  const flat = all.every((value) => value === all[0]);
  return drawPlot({
    width,
    height: options.height,
    marginLeft: 48,
    marginRight: 12,
    marginTop: 26,
    marginBottom: 24,
    x: { label: null, ticks: Math.min(Math.floor(width / 90), frames.length - 1), tickFormat: 'd' },
    y: {
      label: options.label,
      labelArrow: 'none',
      ticks: Math.floor(options.height / 45),
      tickSize: 0,
      grid: true,
      domain: flat ? [all[0] - 1, all[0] + 1] : undefined,
      nice: true,
    },
    marks: [
      options.level === undefined ? [] : ruleY([options.level], { stroke: MUTED }),
      lines,
      ruleX([frames[index].step], { stroke: INK, strokeOpacity: 0.4 }),
    ],
  });
}
