import type { ZonesScene } from '../../../experiments/storage/recording.js';
import { svg } from '../dom.js';
import { ALLY, INK, mix, MUTED, VICTIM } from '../theme.js';
import { agentColour, board, label, timeline, type Shot } from './drawing.js';

/** Kelvins from the set point at which a zone's colour is deepest. */
const FULL_COLOUR = 5;

/** The plan of the office in a unit square, in the order of the zones: the corners of each, then the place of its label. */
const PLAN = [
  [
    [0.24, 0.3, 0.56, 0.3, 0.56, 0.7, 0.24, 0.7],
    [0.4, 0.5],
  ],
  [
    [0, 1, 0.24, 0.7, 0.56, 0.7, 0.8, 1],
    [0.4, 0.85],
  ],
  [
    [0.8, 0, 0.8, 1, 0.56, 0.7, 0.56, 0.3],
    [0.685, 0.5],
  ],
  [
    [0, 0, 0.8, 0, 0.56, 0.3, 0.24, 0.3],
    [0.4, 0.15],
  ],
  [
    [0, 0, 0.24, 0.3, 0.24, 0.7, 0, 1],
    [0.115, 0.5],
  ],
  [
    [0.82, 0.62, 0.82, 0.16, 0.91, 0, 1, 0.16, 1, 0.62],
    [0.91, 0.36],
  ],
];

const degrees = (value: number): string => `${value.toFixed(1)}°`.replace('-', '−');

export function drawZones({ zones, setPoint }: ZonesScene, shot: Shot): SVGSVGElement[] {
  const { recording, index, width } = shot;
  const { values } = recording.frames[index];
  const height = Math.round(Math.min(0.56 * width, 230));
  const at = (share: number, axis: number): number => 2 + share * ((axis === 0 ? width : height) - 4);
  const rooms = zones.map((name, zone) => {
    const [corners, [x, y]] = PLAN[zone].map((shares) => shares.map((share, i) => at(share, i % 2)));
    const error = values[zone] - setPoint;
    const victim = recording.victims.includes(zone);
    const colour = mix('#e9ecf1', error > 0 ? '#f5a26b' : '#82b6f2', Math.abs(error) / FULL_COLOUR);
    return svg(
      'g',
      { class: victim && 'victim' },
      svg('polygon', {
        points: corners.join(' '),
        fill: colour,
        stroke: victim ? VICTIM : 'white',
        'stroke-width': 3,
        'stroke-linejoin': 'round',
      }),
      label(x, y - (victim ? 16 : 9), `${zone} ${name}`, { fill: MUTED }),
      label(x, y + (victim ? 1 : 9), degrees(values[zone]), { 'font-size': 16, 'font-weight': 700 }),
      victim && label(x, y + 18, 'victim', { fill: VICTIM, 'font-weight': 700 }),
    );
  });
  // A victim's outline is drawn last, so that no neighbour's covers it.
  const ordered = [false, true].map((victim) =>
    rooms.filter((_, zone) => recording.victims.includes(zone) === victim),
  );
  const outdoors = [
    label(at(0.91, 0), at(0.78, 1), 'outdoors', { fill: MUTED }),
    label(at(0.91, 0), at(0.78, 1) + 18, degrees(values[zones.length]), { fill: INK, 'font-size': 16 }),
  ];
  const traces = zones.map((_, zone) => ({
    colour: agentColour(recording, zone),
    values: recording.frames.map((frame) => frame.values[zone]),
  }));
  traces.sort((a, b) => Number(b.colour === ALLY) - Number(a.colour === ALLY));
  return [
    board(width, height + 10, ordered, outdoors),
    timeline(shot, traces, { label: 'Zone temperatures, °C', height: 190, level: setPoint }),
  ];
}
