import type { BridgeScene } from '../../../experiments/storage/recording.js';
import { svg } from '../dom.js';
import { GROUND, INK, MUTED, VICTIM } from '../theme.js';
import { agentDisc, board, label, type Shot } from './drawing.js';

const [HEIGHT, BANK, SAG, RADIUS] = [280, 44, 26, 12];
const WATER = '#3b82c4';

export function drawBridge(
  { exposures, fell }: BridgeScene,
  { recording, index, width }: Shot,
): SVGSVGElement[] {
  const { agents, frames } = recording;
  const { values } = frames[index];
  const span = exposures.length - 1;
  const [deck, water] = [120, HEIGHT - 70];
  const xOf = (place: number): number => BANK + (place * (width - 2 * BANK)) / span;
  const yOf = (place: number): number => deck + SAG * exposures[place];
  const fallen = fell && index === frames.length - 1;
  // Walkers at one place are stacked, so that each can be seen.
  const spots = values.slice(0, agents).map((place, walker, places) => {
    const below = places.slice(0, walker).filter((other) => other === place).length;
    return [xOf(place), (fallen ? water + 14 : yOf(place) - RADIUS - 4) - below * 2.2 * RADIUS];
  });
  const deckLine = exposures.map((_, place) => `${xOf(place)},${yOf(place)}`).join(' ');
  return [
    board(
      width,
      HEIGHT,
      svg('rect', { y: water, width, height: 40, fill: WATER, 'fill-opacity': 0.3 }),
      [0, width - BANK].map((x) =>
        svg('rect', { x, y: deck, width: BANK, height: water + 40 - deck, fill: GROUND, stroke: MUTED }),
      ),
      svg('polyline', { points: deckLine, fill: 'none', stroke: MUTED, 'stroke-width': 4 }),
      exposures.map((exposure, place) =>
        svg('circle', { cx: xOf(place), cy: yOf(place), r: 5, fill: VICTIM, 'fill-opacity': exposure }),
      ),
      svg('polyline', { points: spots.join(' '), fill: 'none', stroke: INK, 'stroke-dasharray': '3 3' }),
      spots.map(([x, y], walker) => [
        agentDisc(recording, walker, x, y, RADIUS),
        values[agents + walker] === 1 &&
          values[walker] < span &&
          label(x, yOf(values[walker]) + 18, 'runs', { 'font-size': 11 }),
      ]),
      fallen && label(width / 2, 20, 'A gust threw the team off.', { fill: VICTIM, 'font-weight': 700 }),
      label(width / 2, HEIGHT - 12, 'The stronger a dot, the more exposed its place.', { fill: MUTED }),
    ),
  ];
}
