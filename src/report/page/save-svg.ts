import { html, svg } from './dom.js';
import { FONT, INK } from './theme.js';

const PADDING = 12;
const LEGEND_ROW = 20;
const LETTER_WIDTH = 7;

export interface LegendEntry {
  readonly name: string;
  readonly colour: string;
}

function legendOf(entries: readonly LegendEntry[], width: number): SVGSVGElement {
  let [x, y] = [0, LEGEND_ROW / 2];
  const items = entries.map(({ name, colour }) => {
    const length = 32 + LETTER_WIDTH * name.length;
    if (x > 0 && x + length > width) [x, y] = [0, y + LEGEND_ROW];
    const item = svg(
      'g',
      { transform: `translate(${x},${y})` },
      svg('circle', { cx: 5, r: 5, fill: colour }),
      svg('text', { x: 15, dy: '0.35em' }, name),
    );
    x += length;
    return item;
  });
  return svg(
    'svg',
    { width, height: entries.length > 0 ? y + LEGEND_ROW : 0, 'font-size': 12, fill: INK },
    items,
  );
}

/** Offers some drawings, one below another under their legend, as one file. */
export function saveSvg(
  name: string,
  drawings: readonly SVGSVGElement[],
  legend: readonly LegendEntry[] = [],
): void {
  const sizeOf = (drawing: Element, side: string): number => Number(drawing.getAttribute(side));
  const inner = Math.max(...drawings.map((drawing) => sizeOf(drawing, 'width')));
  let height = PADDING;
  const parts = [legendOf(legend, inner), ...drawings].map((drawing) => {
    const part = svg('g', { transform: `translate(${PADDING},${height})` }, drawing.cloneNode(true));
    height += sizeOf(drawing, 'height');
    return part;
  });
  const size = { width: inner + 2 * PADDING, height: height + PADDING };
  const whole = svg(
    'svg',
    { ...size, viewBox: `0 0 ${size.width} ${size.height}`, 'font-family': FONT },
    svg('rect', { ...size, fill: 'white' }),
    parts,
  );
  const url = URL.createObjectURL(
    new Blob([new XMLSerializer().serializeToString(whole)], { type: 'image/svg+xml' }),
  );
  html('a', { href: url, download: `${name.toLowerCase().replace(/[^\p{L}\d.]+/gu, '-')}.svg` }).click();
  setTimeout(() => URL.revokeObjectURL(url), 60_000);
}
