import type { ParticlesScene } from '../../../experiments/storage/recording.js';
import { svg } from '../dom.js';
import { GROUND, INK } from '../theme.js';
import { agentColour, agentDisc, board, type Shot } from './drawing.js';

const AGENT_RADIUS = 0.15;
/** The view widens to follow an agent that flees, up to this far. */
const MAX_REACH = 3;
const TRAIL_FRAMES = 14;

export function drawParticles(
  { landmarks }: ParticlesScene,
  { recording, index, width }: Shot,
): SVGSVGElement[] {
  const { frames, agents } = recording;
  const height = Math.min(width, 420);
  const farthest = frames
    .slice(0, index + 1)
    .reduce((most, { values }) => Math.max(most, ...values.map(Math.abs)), 1);
  const scale = height / 2 / (Math.min(farthest, MAX_REACH) + 2 * AGENT_RADIUS);
  const place = (values: readonly number[], body: number): [number, number] => [
    width / 2 + scale * values[2 * body],
    height / 2 - scale * values[2 * body + 1],
  ];
  const onBoard = (value: number, size: number): number => Math.min(Math.max(value, 0), size);
  const targets = Array.from({ length: landmarks.length / 2 }, (_, landmark) => {
    const [cx, cy] = place(landmarks, landmark);
    return [
      svg('circle', {
        cx,
        cy,
        r: scale * AGENT_RADIUS + 5,
        fill: 'white',
        stroke: INK,
        'stroke-opacity': 0.35,
      }),
      svg('circle', { cx, cy, r: 3.5 }),
    ];
  });
  const bodies = Array.from({ length: agents }, (_, agent) => {
    const trail = frames
      .slice(Math.max(index - TRAIL_FRAMES, 0), index + 1)
      .map(({ values }) => place(values, agent));
    const [x, y] = trail[trail.length - 1];
    const stroke = {
      stroke: agentColour(recording, agent),
      'stroke-opacity': 0.3,
      'stroke-width': 4,
      'stroke-linecap': 'round',
      'stroke-linejoin': 'round',
    };
    return [
      svg('polyline', { points: trail.join(' '), fill: 'none', ...stroke }),
      agentDisc(recording, agent, onBoard(x, width), onBoard(y, height), scale * AGENT_RADIUS),
    ];
  });
  return [board(width, height, svg('rect', { width, height, rx: 8, fill: GROUND }), targets, bodies)];
}
