import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Avoidance } from '../../../src/envs/combat/avoidance.js';
import type { MapInput } from '../../../src/envs/combat/maps.js';
import { EAST, NORTH, SOUTH, STOP, WEST } from '../../../src/envs/combat/rules.js';
import { battleOf, tick, type Spot } from './arena.js';

const FAR: Spot = ['post', 31, 9];
const near = (...values: number[]): unknown[] => values.map((value) => expect.closeTo(value, 6));

/** The velocity of each ally after one tick from rest. */
function velocities(allies: Spot[], actions: number[], enemy = FAR, map?: Partial<MapInput>): number[][] {
  const battle = battleOf(allies, [enemy], map);
  actions.forEach((action, agent) => battle.order(battle.allies[agent], action));
  tick(battle);
  return battle.allies.map((ally) => [ally.velocityX, ally.velocityY]);
}

describe('neighbours', () => {
  // With a colossus on the map, a marine looks 1.375 around.
  const COLOSSUS: Spot = ['colossus', 31, 9];
  const marines = (distance: number): Spot[] => [
    ['marine', 10, 16],
    ['marine', 10 + distance, 16],
  ];

  test('a unit takes a second to close the gap to one that stands, which is not pushed', () => {
    expect(velocities(marines(1.25), [EAST, STOP], COLOSSUS)).toEqual([near(0.5, 0), [0, 0]]);
  });

  test('two moving units close half the gap each', () => {
    expect(velocities(marines(1.25), [EAST, WEST], COLOSSUS)).toEqual([near(0.25, 0), near(-0.25, 0)]);
  });

  test('overlapping units part within a tick', () => {
    expect(velocities(marines(0.625), [EAST, STOP])[0]).toEqual(near(-2, 0));
    expect(velocities(marines(0.625), [EAST, WEST])).toEqual([near(-1, 0), near(1, 0)]);
  });

  test('a unit that cannot part in time flees at full speed', () => {
    expect(velocities(marines(0.25), [NORTH, STOP])[0]).toEqual(near(-3.15, 0));
  });

  test('only units within its own radius plus the largest count', () => {
    expect(velocities(marines(1.375), [EAST, STOP], COLOSSUS)[0]).toEqual(near(0.625, 0));
    expect(velocities(marines(1.38), [EAST, STOP], COLOSSUS)[0]).toEqual(near(3.15, 0));
    expect(velocities(marines(0.76), [EAST, STOP])[0]).toEqual(near(3.15, 0));
  });

  test('enemies count, and the other layer does not', () => {
    expect(velocities([['marine', 10, 16]], [EAST], ['post', 10.75, 16])).toEqual([near(0, 0)]);
    expect(velocities([['marine', 10, 16]], [EAST], ['balloon', 10.75, 16])).toEqual([near(3.15, 0)]);
  });

  test('opponents on the same spot part', () => {
    const both = velocities([['marine', 20, 16]], [NORTH], ['medivac', 20, 16], {
      units: { medivac: { layer: 'ground' } },
    });
    expect(both).toEqual([near(-3.15, 0)]);
  });

  test('a unit that keeps its course takes the nearest velocity that misses a standing one for a second', () => {
    const battle = battleOf([['marine', 0, 0]], [['post', 0, 0]], {
      walls: [],
      units: { marine: { speed: 16 } },
    });
    const [unit, post] = battle.units;
    const avoidance = new Avoidance(battle.scenario, 4);
    const clearance = (x: number, y: number): number => {
      const time = Math.min(1, Math.max(0, (x * post.x + y * post.y) / (x * x + y * y)));
      return Math.hypot(post.x - time * x, post.y - time * y) - 0.75;
    };
    const hundredths = (min: number, max: number) => fc.integer({ min, max }).map((count) => count / 100);
    let deflected = 0;
    const courses = fc.tuple(
      hundredths(80, 300),
      hundredths(0, 628),
      hundredths(10, 400),
      hundredths(-90, 90),
    );
    const property = fc.property(courses, ([distance, bearing, speed, turn]) => {
      post.x = distance * Math.cos(bearing);
      post.y = distance * Math.sin(bearing);
      const wishX = (unit.nextVelocityX = unit.velocityX = speed * Math.cos(bearing + turn));
      const wishY = (unit.nextVelocityY = unit.velocityY = speed * Math.sin(bearing + turn));
      avoidance.steer(unit, battle.units);
      const change = Math.hypot(unit.nextVelocityX - wishX, unit.nextVelocityY - wishY);
      expect(clearance(unit.nextVelocityX, unit.nextVelocityY)).toBeGreaterThan(-1e-9);
      if (change < 1e-9) return;
      deflected++;
      const slightlyNearer = Array.from({ length: 360 }, (_, degrees) => {
        const angle = (degrees * Math.PI) / 180;
        return clearance(wishX + 0.99 * change * Math.cos(angle), wishY + 0.99 * change * Math.sin(angle));
      });
      expect(Math.max(...slightlyNearer)).toBeLessThan(0);
    });
    fc.assert(property, { seed: 2, numRuns: 500 });
    expect(deflected).toBeGreaterThan(100);
  });
});

describe('walls', () => {
  const YARD: Partial<MapInput> = { walls: ['north', 'south', 'east', 'west'] };

  test.each<[string, Spot, number, number[]]>([
    ['north: the distance', ['marine', 10, 22], NORTH, [0, 2]],
    ['south: the distance', ['marine', 10, 9], SOUTH, [0, -1]],
    ['east: the distance less the radius', ['marine', 30, 16], EAST, [1.625, 0]],
    ['west: the distance less the radius', ['marine', 1, 16], WEST, [-0.625, 0]],
    ['touching: nothing', ['marine', 10, 23.625], NORTH, [0, 0]],
    ['alongside: no limit', ['marine', 10, 23.625], EAST, [3.15, 0]],
    ['far off: no limit', ['marine', 10, 20], NORTH, [0, 3.15]],
    ['in the air: no limit', ['medivac', 10, 23], NORTH, [0, 3.5]],
  ])('speed towards a wall, %s', (_name, unit, action, velocity) => {
    expect(velocities([unit], [action], FAR, YARD)).toEqual([near(...velocity)]);
  });

  test('an edge with no wall slows nobody', () => {
    expect(velocities([['marine', 1, 16]], [WEST])).toEqual([near(-3.15, 0)]);
  });

  test('a unit is not squeezed through a wall', () => {
    const squeezed: Spot[] = [
      ['marine', 10, 23.625],
      ['marine', 10, 23],
    ];
    expect(velocities(squeezed, [EAST, STOP])[0][1]).toBeCloseTo(0, 9);
  });
});
