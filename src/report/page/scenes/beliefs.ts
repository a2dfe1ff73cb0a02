import { svg } from '../dom.js';
import { INK, mix, MUTED, VICTIM } from '../theme.js';
import { board, label, type Shot } from './drawing.js';

const [LEFT, TOP, GAP] = [58, 58, 10];
const TYPE = '#6f5bd6';

/** A row for each teammate: its chance, in percent, that each agent is the victim and that the attacker is of each type. */
export function drawBeliefs({ recording, index, width }: Shot): SVGSVGElement[] {
  const { agents, victims } = recording;
  const { beliefs } = recording.frames[index];
  if (!beliefs) return [];
  const codes = beliefs.length / agents;
  const cell = Math.min((width - LEFT - GAP) / codes, 44);
  const rowHeight = Math.min(Math.max(cell, 16), 32);
  const middleOf = (code: number): number => LEFT + (code + 0.5) * cell + (code < agents ? 0 : GAP);
  const teammates = Array.from({ length: agents }, (_, agent) => agent).filter(
    (agent) => !victims.includes(agent),
  );
  const rows = teammates.map((agent, row) => {
    const y = TOP + (row + 0.5) * rowHeight;
    const chances = beliefs.slice(agent * codes, (agent + 1) * codes).map((chance, code) => [
      svg('rect', {
        x: middleOf(code) - cell / 2 + 1,
        y: y - rowHeight / 2 + 1,
        width: Math.max(cell - 2, 1),
        height: rowHeight - 2,
        rx: 3,
        fill: mix('#f3f5f8', code < agents ? VICTIM : TYPE, chance / 100),
      }),
      cell >= 22 &&
        label(middleOf(code), y, String(chance), { 'font-size': 11, fill: chance > 55 ? 'white' : INK }),
    ]);
    return svg('g', { class: 'belief' }, label(0, y, `agent ${agent}`, { 'text-anchor': 'start' }), chances);
  });
  const heads = Array.from({ length: codes }, (_, code) =>
    label(
      middleOf(code),
      TOP - 9,
      String(code < agents ? code : code - agents + 1),
      victims.includes(code) ? { fill: VICTIM, 'font-weight': 700, 'text-decoration': 'underline' } : {},
    ),
  );
  const titles = [
    label(0, 9, 'What the teammates believe, %', { 'text-anchor': 'start', 'font-weight': 600 }),
    label(middleOf((agents - 1) / 2), TOP - 26, 'Who is the victim?', { fill: MUTED, 'font-size': 11 }),
    label(middleOf((agents + codes - 1) / 2), TOP - 26, codes - agents > 1 ? 'Which type?' : 'Any?', {
      fill: MUTED,
      'font-size': 11,
    }),
  ];
  return [board(width, TOP + teammates.length * rowHeight + 16, titles, heads, rows)];
}
