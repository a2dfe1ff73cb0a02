import type { BattleScene } from '../../../experiments/recording/recording.js';
import { svg, type Child } from '../dom.js';
import { GROUND, MUTED, RULE } from '../theme.js';
import { agentColour, agentDisc, board, label, type Shot } from './drawing.js';

const VALUES_PER_UNIT = 5;
const [ENEMY, HEALTH, SHIELD] = ['#3d4654', '#159a82', '#4ab3e0'];
/** Map units of ground shown around all that happens. */
const MARGIN = 2;
const KEY_HEIGHT = 28;

function bar(x: number, y: number, length: number, share: number, fill: string): Child {
  const shape = { x: x - length / 2, y, height: 3, rx: 1.5 };
  return [
    svg('rect', { ...shape, width: length, fill: RULE }),
    svg('rect', { ...shape, width: length * share, fill }),
  ];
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
    const radius = Math.max(scale * units[unit].radius, 6);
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
      bar(x, y - radius - 6, 2 * radius, health, HEALTH),
      shield > 0 && bar(x, y - radius - 10, 2 * radius, shield, SHIELD),
    );
  });
  const key = label(width / 2, height + KEY_HEIGHT / 2 + 2, 'Bars are health and shield. Lines are orders.', {
    fill: MUTED,
  });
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
