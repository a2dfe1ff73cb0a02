import type { GridScene } from '../../../experiments/storage/recording.js';
import { svg } from '../dom.js';
import { GROUND, MUTED } from '../theme.js';
import { agentDisc, board, label, type Shot } from './drawing.js';

const FOOD = '#159a82';
const KEY_HEIGHT = 28;

export function drawGrid({ size, foods }: GridScene, { recording, index, width }: Shot): SVGSVGElement[] {
  const { values } = recording.frames[index];
  const side = Math.min(width, 400);
  const [cell, left] = [side / size, (width - side) / 2];
  const lines = Array.from(
    { length: size - 1 },
    (_, i) => `M${left + (i + 1) * cell} 0v${side}M${left} ${(i + 1) * cell}h${side}`,
  );
  const pieces = Array.from({ length: foods + recording.agents }, (_, piece) => {
    const [row, column, level] = values.slice(3 * piece);
    const [x, y, half] = [left + (column + 0.5) * cell, (row + 0.5) * cell, 0.36 * cell];
    if (piece >= foods)
      return [
        agentDisc(recording, piece - foods, x, y, half),
        label(x + half, y - half, String(level), { 'font-size': 11, 'font-weight': 700 }),
      ];
    return (
      level > 0 && [
        svg('rect', {
          x: x - half,
          y: y - half,
          width: 2 * half,
          height: 2 * half,
          rx: half / 2,
          fill: FOOD,
        }),
        label(x, y, String(level), { fill: 'white', 'font-weight': 700, 'font-size': Math.min(half, 15) }),
      ]
    );
  });
  return [
    board(
      width,
      side + KEY_HEIGHT,
      svg('rect', { x: left, width: side, height: side, rx: 8, fill: GROUND }),
      svg('path', { d: lines.join(''), stroke: 'white', 'stroke-width': 2 }),
      pieces,
      label(width / 2, side + KEY_HEIGHT / 2 + 2, 'Food shows its level. A player’s is at its shoulder.', {
        fill: MUTED,
      }),
    ),
  ];
}
