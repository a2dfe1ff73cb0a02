import type { Random } from '../../random.js';
import { isOpenGround, type Ground } from './maps.js';
import type { Unit } from './unit.js';

const ATTEMPTS = 20;

/**
 * Moves each unit by up to `jitter` along each axis, to a spot on open ground that no other unit covers.
 * A unit that finds none stays where it is.
 */
export function jitterStarts(units: readonly Unit[], ground: Ground, jitter: number, random: Random): void {
  const isFree = (unit: Unit): boolean =>
    isOpenGround(ground, unit.x, unit.y) &&
    !units.some(
      (other) =>
        other !== unit && other.layer === unit.layer && unit.isWithin(unit.radius + other.radius, other),
    );
  for (const unit of units) {
    const { x, y } = unit;
    for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
      unit.x = Math.fround(x + jitter * (2 * random.uniform() - 1));
      unit.y = Math.fround(y + jitter * (2 * random.uniform() - 1));
      if (isFree(unit)) break;
      unit.x = x;
      unit.y = y;
    }
  }
}
