import type { BattleScene } from '../../../experiments/storage/recording.js';
import { svg, type Child } from '../dom.js';
import { GROUND, MUTED } from '../theme.js';
import { agentColour, agentDisc, board, label, type Shot } from './drawing.js';

const VALUES_PER_UNIT = 5;
const [ENEMY, HEALTH, SHIELD] = ['#3d4654', '#2fbf71', '#9ad4f0'];
/** Map units of ground shown around all that happens. */
const MARGIN = 2;
const KEY_HEIGHT = 28;

/** An arc around a unit, which is a whole circle at a share of 1. */
function gauge(x: number, y: number, radius: number, share: number, stroke: string): Child {
  const length = 2 * Math.PI * radius;
  const arc = { 'stroke-dasharray': `${share * length} ${length}`, transform: `rotate(-90 ${x} ${y})` };
  return (
    share > 0 && svg('circle', { cx: x, cy: y, r: radius, fill: 'none', stroke, 'stroke-width': 2.5, ...arc })
  );
}

export function drawBattle({ units }: BattleScene, { recording, index, width }: Shot): SVGSVGElement[] {
  const { frames, agents } = recording;
  const unitsIn = (frame: number): number[][] =>
    units.map((_, unit) => frames[frame].values.slice(VALUES_PER_UNIT * unit, VALUES_PER_UNIT * (unit + 1)));
  const living = frames.flatMap((_, frame) => unitsIn(frame)).filter(([, , health]) => health > 0);
  const [across, up] = [0, 1].map((axis) => {
    const places = living.map((unit) => unit[axis]);
    const [least, most] = [Math.min(...places), Math.max(...places)];
    return { middle: (least + most) / 2, span: most - least + 2 * MARGIN };
  });
  const height = Math.round(Math.min(0.8 * width, 400));
  const scale = Math.min(width / across.span, height / up.span);
  const now = unitsIn(index).map(([x, y, health, shield, target]) => ({
    x: width / 2 + scale * (x - across.middle),
    y: height / 2 - scale * (y - up.middle),
    health,
    shield,
    target,
  }));
  const orders = now.map(
    ({ x, y, target }, unit) =>
      target >= 0 &&
      svg('line', {
        x1: x,
        y1: y,
        x2: now[target].x,
        y2: now[target].y,
        stroke: agentColour(recording, unit),
        'stroke-opacity': 0.45,
        'stroke-width': 1.5,
      }),
  );
  const figures = now.map(({ x, y, health, shield }, unit) => {
    if (health <= 0) return false;
    const outer = Math.max(scale * units[unit].radius, 11);
    const radius = outer - 5;
    const enemy = [
      svg('circle', { cx: x, cy: y, r: radius, fill: ENEMY, stroke: 'white' }),
      label(x, y, units[unit].type.charAt(0).toUpperCase(), {
        fill: 'white',
        'font-weight': 700,
        'font-size': Math.min(Math.max(radius, 9), 15),
      }),
    ];
    return svg(
      'g',
      {},
      svg('title', {}, units[unit].type),
      unit < agents ? agentDisc(recording, unit, x, y, radius) : enemy,
      gauge(x, y, outer - 3.75, health, HEALTH),
      gauge(x, y, outer - 1.25, shield, SHIELD),
    );
  });
  const key = label(
    width / 2,
    height + KEY_HEIGHT / 2 + 2,
    'Rings are health and shield. Lines are orders.',
    {
      fill: MUTED,
    },
  );
  return [
    board(
      width,
      height + KEY_HEIGHT,
      svg('rect', { width, height, rx: 8, fill: GROUND }),
      orders,
      figures,
      key,
    ),
  ];
}
