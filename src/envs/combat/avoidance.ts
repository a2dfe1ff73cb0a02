import { VelocitySolver } from './half-planes.js';
import { TICK } from './rules.js';
import type { Scenario } from './scenario.js';
import type { Unit } from './unit.js';

/** A wall is the line `inward · position = offset`. */
interface Wall {
  readonly inwardX: number;
  readonly inwardY: number;
  readonly offset: number;
}

function wallsOf({ ground, walls }: Scenario): Wall[] {
  const sides = {
    north: { inwardX: 0, inwardY: -1, offset: -ground.north },
    south: { inwardX: 0, inwardY: 1, offset: ground.south },
    east: { inwardX: -1, inwardY: 0, offset: -ground.east },
    west: { inwardX: 1, inwardY: 0, offset: ground.west },
  };
  return walls.map((side) => sides[side]);
}

/** Optimal reciprocal collision avoidance (ORCA) with a horizon of one second. */
export class Avoidance {
  private readonly walls: readonly Wall[];
  private readonly solver: VelocitySolver;

  constructor(
    scenario: Scenario,
    private readonly largestRadius: number,
  ) {
    this.walls = wallsOf(scenario);
    this.solver = new VelocitySolver(this.walls.length + scenario.allies.length + scenario.enemies.length);
  }

  /** Turns the wish of a unit that is not standing into its next velocity. */
  steer(unit: Unit, living: readonly Unit[]): void {
    const { solver } = this;
    solver.planes.count = 0;
    if (!unit.flying) this.avoidWalls(unit);
    const wallCount = solver.planes.count;

    const { x, y, layer } = unit;
    const neighbourhood = unit.radius + this.largestRadius;
    const squaredNeighbourhood = neighbourhood * neighbourhood;
    for (let index = 0; index < living.length; index++) {
      const other = living[index];
      const dx = other.x - x;
      const dy = other.y - y;
      if (dx * dx + dy * dy <= squaredNeighbourhood && other !== unit && other.layer === layer) {
        this.avoidNeighbour(unit, other);
      }
    }

    solver.wishX = unit.nextVelocityX;
    solver.wishY = unit.nextVelocityY;
    solver.speed = unit.speed;
    solver.solve(wallCount);
    unit.nextVelocityX = solver.x;
    unit.nextVelocityY = solver.y;
  }

  private avoidWalls(unit: Unit): void {
    for (let index = 0; index < this.walls.length; index++) {
      const { inwardX, inwardY, offset } = this.walls[index];
      const distance = inwardX * unit.x + inwardY * unit.y - offset;
      if (distance > unit.radius + unit.speed) continue;
      // SMAClite forgets the radius on the way to a north or south wall, and battles there depend on it.
      const room = inwardX === 0 ? distance : distance - unit.radius;
      this.solver.planes.add(inwardX, inwardY, distance <= unit.radius ? 0 : -room);
    }
  }

  /** Adds the half-plane of velocities in which `unit` does its share of not hitting `other`. */
  private avoidNeighbour(unit: Unit, other: Unit): void {
    const apartX = other.x - unit.x;
    const apartY = other.y - unit.y;
    const closingX = unit.velocityX - other.velocityX;
    const closingY = unit.velocityY - other.velocityY;
    const contact = unit.radius + other.radius;
    const squaredDistance = apartX * apartX + apartY * apartY;
    const squaredContact = contact * contact;

    // The velocities that collide are a cone, cut off by a disc. Overlapping units have one tick to part.
    const overlapping = squaredDistance <= squaredContact;
    const urgency = overlapping ? 1 / TICK : 1;
    const fromDiscX = closingX - urgency * apartX;
    const fromDiscY = closingY - urgency * apartY;
    const squaredFromDisc = fromDiscX * fromDiscX + fromDiscY * fromDiscY;
    const ahead = fromDiscX * apartX + fromDiscY * apartY;

    // The least change of the closing velocity that takes it to the edge of that set is correction · normal.
    let normalX: number;
    let normalY: number;
    let correction: number;
    if (overlapping || (ahead < 0 && ahead * ahead > squaredContact * squaredFromDisc)) {
      const fromDisc = Math.sqrt(squaredFromDisc);
      // At the very centre every way out is as good, as when two sides are placed on the same spot.
      normalX = fromDisc > 0 ? fromDiscX / fromDisc : unit.enemy ? 1 : -1;
      normalY = fromDisc > 0 ? fromDiscY / fromDisc : 0;
      correction = urgency * contact - fromDisc;
    } else {
      const side = apartX * fromDiscY - apartY * fromDiscX > 0 ? 1 : -1;
      const tangent = Math.sqrt(squaredDistance - squaredContact);
      normalX = (-contact * apartX - side * tangent * apartY) / squaredDistance;
      normalY = (-contact * apartY + side * tangent * apartX) / squaredDistance;
      correction = -(closingX * normalX + closingY * normalY);
    }
    const share = other.standing ? 1 : 0.5;
    const offset = unit.velocityX * normalX + unit.velocityY * normalY + share * correction;
    this.solver.planes.add(normalX, normalY, offset);
  }
}
