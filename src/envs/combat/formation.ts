import type { Point } from './maps.js';

const GAP = 0.05;

const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);

/** Where units of these radii stand, relative to their group's centre: a square table filled row by row. */
export function formation(radii: readonly number[]): Point[] {
  const side = Math.ceil(Math.sqrt(radii.length));
  const rows = Array.from({ length: side }, (_, row) => radii.slice(row * side, (row + 1) * side));
  const heights = rows.map((row) => 2 * Math.max(0, ...row));
  // As in SMAClite, the width leaves out the gaps and the height counts those of empty rows.
  const width = 2 * Math.max(...rows.map(sum));
  const height = sum(heights) + GAP * (side - 1);

  const offsets: Point[] = [];
  let bottom = -height / 2;
  rows.forEach((row, index) => {
    let left = -width / 2;
    for (const radius of row) {
      offsets.push({ x: left + radius, y: bottom + heights[index] / 2 });
      left += 2 * radius + GAP;
    }
    bottom += heights[index] + GAP;
  });
  return offsets;
}
