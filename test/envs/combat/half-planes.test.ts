import fc from 'fast-check';
import { expect, test } from 'vitest';
import { VelocitySolver } from '../../../src/envs/combat/half-planes.js';

type Vector = readonly [x: number, y: number];
type Plane = readonly [normalX: number, normalY: number, offset: number];

const SLACK = 1e-7;

function solve(wish: Vector, speed: number, hard: Plane[], soft: Plane[]): Vector {
  const solver = new VelocitySolver(hard.length + soft.length);
  for (const plane of [...hard, ...soft]) solver.planes.add(...plane);
  [solver.wishX, solver.wishY] = wish;
  solver.speed = speed;
  solver.solve(hard.length);
  return [solver.x, solver.y];
}

const worstViolation = (planes: Plane[], [x, y]: Vector): number =>
  Math.max(0, ...planes.map(([normalX, normalY, offset]) => offset - normalX * x - normalY * y));

const pairs = <T>(items: T[]): [T, T][] =>
  items.flatMap((a, index) => items.slice(0, index).map((b): [T, T] => [a, b]));

/** Every point at which two of the lines, or one and the speed limit, meet, and the foot of `wish` on each. */
function corners(lines: Plane[], speed: number, [wishX, wishY]: Vector): Vector[] {
  const crossings = pairs(lines).map(([[a, b, c], [d, e, f]]): Vector => {
    const determinant = a * e - b * d;
    return [(c * e - b * f) / determinant, (a * f - c * d) / determinant];
  });
  const onLines = lines.flatMap(([a, b, c]): Vector[] => {
    const direction = Math.atan2(b, a);
    const turn = Math.acos(c / Math.hypot(a, b) / speed);
    const shift = (c - a * wishX - b * wishY) / (a * a + b * b);
    const rim = (angle: number): Vector => [speed * Math.cos(angle), speed * Math.sin(angle)];
    return [
      rim(direction),
      rim(direction + turn),
      rim(direction - turn),
      [wishX + shift * a, wishY + shift * b],
    ];
  });
  const shrink = Math.min(1, speed / Math.hypot(wishX, wishY));
  return [[wishX * shrink, wishY * shrink], ...crossings, ...onLines];
}

// Coarse steps make parallel, opposite and repeated planes common.
const steps = (min: number, max: number, unit: number): fc.Arbitrary<number> =>
  fc.integer({ min, max }).map((count) => count * unit);
const planeAt = ([angle, offset]: [number, number]): Plane => [Math.cos(angle), Math.sin(angle), offset];
const angles = fc.oneof(steps(0, 7, Math.PI / 4), steps(0, 628, 0.01));
const problems = fc.record({
  wish: fc.tuple(steps(-50, 50, 0.1), steps(-50, 50, 0.1)),
  speed: steps(1, 9, 0.5),
  hard: fc.array(fc.tuple(steps(0, 3, Math.PI / 2), steps(-6, 0, 0.5)).map(planeAt), { maxLength: 3 }),
  soft: fc.array(fc.tuple(angles, steps(-30, 30, 0.11)).map(planeAt), { maxLength: 6 }),
});

test('the velocity is as good as the best of all points that could be optimal', () => {
  const seen = { feasible: 0, infeasible: 0 };
  const property = fc.property(problems, ({ wish, speed, hard, soft }) => {
    const allowed = (point: Vector): boolean =>
      Math.hypot(...point) <= speed + SLACK && worstViolation(hard, point) <= SLACK;
    const velocity = solve(wish, speed, hard, soft);
    expect(allowed(velocity)).toBe(true);

    const equalViolation = pairs(soft).map(([[a, b, c], [d, e, f]]): Plane => [a - d, b - e, c - f]);
    const candidates = corners([...hard, ...soft, ...equalViolation], speed, wish).filter(allowed);
    const least = Math.min(...candidates.map((point) => worstViolation(soft, point)));
    expect(worstViolation(soft, velocity)).toBeCloseTo(least, 5);
    seen[least > SLACK ? 'infeasible' : 'feasible']++;
    if (least > SLACK) return;

    const fromWish = ([x, y]: Vector): number => Math.hypot(x - wish[0], y - wish[1]);
    const feasible = candidates.filter((point) => worstViolation(soft, point) <= SLACK);
    expect(fromWish(velocity)).toBeCloseTo(Math.min(...feasible.map(fromWish)), 5);
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
  expect(Math.min(seen.feasible, seen.infeasible)).toBeGreaterThan(400);
});

test('between two opposed planes it splits the violation, and a wall does not give', () => {
  const east: Plane = [1, 0, 1];
  const west: Plane = [-1, 0, 2];
  expect(solve([0, 1], 3, [], [east, west])).toEqual([-0.5, 1]);
  expect(solve([0, 1], 3, [[1, 0, -0.25]], [east, west])).toEqual([-0.25, 1]);
});
