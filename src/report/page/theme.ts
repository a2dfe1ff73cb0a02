/** Colours are attributes of the drawings, and not rules of the style sheet, so that a saved SVG keeps them. */

export const FONT = 'Inter, system-ui, -apple-system, "Segoe UI", Helvetica, Arial, sans-serif';
export const INK = '#1b2430';
export const MUTED = '#66707f';
export const RULE = '#dde2e9';
export const GROUND = '#f3f5f8';
export const ALLY = '#2a6fdb';
export const VICTIM = '#d7263d';

/** The first six stay apart for most colour-blind readers. */
const SERIES = [
  '#2a6fdb',
  '#e8772e',
  '#159a82',
  '#b0489c',
  '#d6a400',
  '#4ab3e0',
  '#7a5230',
  '#6f5bd6',
  '#7f9c1d',
  '#5b6675',
];

export function seriesColour(index: number): string {
  return SERIES[index % SERIES.length];
}

/** The colour at `share` of the way from one #rrggbb to another. */
export function mix(from: string, to: string, share: number): string {
  const channel = (colour: string, at: number): number => parseInt(colour.slice(at, at + 2), 16);
  const part = Math.min(Math.max(share, 0), 1);
  return `rgb(${[1, 3, 5].map((at) => Math.round(channel(from, at) * (1 - part) + channel(to, at) * part)).join()})`;
}
