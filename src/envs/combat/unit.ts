import type { SnapshotBuffer } from '../snapshot-buffer.js';
import type { Placement } from './scenario.js';
import type { Layer, UnitType } from './unit-types.js';

const LAYER_BITS: Readonly<Record<Layer, number>> = { ground: 1, air: 2 };

/** How many numbers `Unit.save` gives. */
export const SAVED_PER_UNIT = 12;

/**
 * One unit in play. Every number that changes has a numeric initialiser, which lets V8 update it in place,
 * and the parts of the type that every tick reads are copied here.
 */
export class Unit {
  readonly type: UnitType;
  readonly radius: number;
  readonly speed: number;
  readonly range: number;
  readonly regeneration: number;
  readonly healer: boolean;
  readonly flying: boolean;
  /** Bit sets of layers. */
  readonly layer: number;
  readonly targetLayers: number;

  maxHealth = 0;
  maxShield = 0;
  damageFactor = 1;

  /** Deaths take effect at the end of a tick, so this is not the same as having health. */
  alive = false;
  health = 0;
  shield = 0;
  shieldDelay = 0;
  cooldown = 0;
  energy = 0;
  /** Healing that has been paid for in energy and not yet given. */
  reserve = 0;

  x = 0;
  y = 0;
  tickStartX = 0;
  tickStartY = 0;
  velocityX = 0;
  velocityY = 0;
  /** The velocity that the unit would like in this tick, and after avoidance the one that it gets. */
  nextVelocityX = 0;
  nextVelocityY = 0;
  /** Whether its wish in this tick is zero. */
  standing = true;

  /** Whether it walks to its destination when it has nobody to attack or heal. */
  marching = false;
  destinationX = 0;
  destinationY = 0;
  /** Whom an ally was told to attack or heal. The order outlives that unit until the step ends. */
  ordered: Unit | undefined = undefined;
  target: Unit | undefined = undefined;
  previousTarget: Unit | undefined = undefined;
  /** Whom it stands ready to attack or heal in this tick. */
  engagedWith: Unit | undefined = undefined;

  constructor(
    readonly placement: Placement,
    readonly enemy: boolean,
  ) {
    const type = (this.type = placement.type);
    this.radius = type.radius;
    this.speed = type.speed;
    this.range = type.range;
    this.regeneration = type.regeneration;
    this.healer = type.weapon === 'heal';
    this.flying = type.layer === 'air';
    this.layer = LAYER_BITS[type.layer];
    this.targetLayers = type.targets.reduce((bits, layer) => bits | LAYER_BITS[layer], 0);
  }

  /** Puts the unit at its start. `healthFactor` scales its shield too. */
  reset(healthFactor: number, damageFactor: number): void {
    this.health = this.maxHealth = this.type.health * healthFactor;
    this.shield = this.maxShield = this.type.shield * healthFactor;
    this.damageFactor = damageFactor;
    this.alive = true;
    this.shieldDelay = this.cooldown = this.reserve = 0;
    this.energy = this.type.energy;
    this.x = this.placement.start.x;
    this.y = this.placement.start.y;
    this.velocityX = this.velocityY = 0;
    this.marching = false;
    this.ordered = this.target = undefined;
  }

  /** What the unit carries from one step to the next. Each step sets the rest anew. `units` is the whole battle. */
  save(units: readonly Unit[]): number[] {
    const { alive, health, shield, shieldDelay, cooldown, energy, reserve, x, y, velocityX, velocityY } =
      this;
    const target = this.target === undefined ? -1 : units.indexOf(this.target);
    return [
      Number(alive),
      health,
      shield,
      shieldDelay,
      cooldown,
      energy,
      reserve,
      x,
      y,
      velocityX,
      velocityY,
      target,
    ];
  }

  /** Reads what `save` gave. */
  load(saved: SnapshotBuffer, units: readonly Unit[]): void {
    this.alive = saved.integer(0, 1) === 1;
    this.health = saved.number(0);
    this.shield = saved.number(0);
    this.shieldDelay = saved.number(0);
    this.cooldown = saved.number(0);
    this.energy = saved.number(0);
    this.reserve = saved.number(0);
    this.x = saved.number();
    this.y = saved.number();
    this.velocityX = saved.number();
    this.velocityY = saved.number();
    const target = saved.integer(-1, units.length - 1);
    this.target = target < 0 ? undefined : units[target];
  }

  squaredDistanceTo(other: Unit): number {
    const dx = other.x - this.x;
    const dy = other.y - this.y;
    return dx * dx + dy * dy;
  }

  isWithin(distance: number, other: Unit): boolean {
    return this.squaredDistanceTo(other) <= distance * distance;
  }

  reaches(other: Unit): boolean {
    return this.isWithin(this.range + this.radius + other.radius, other);
  }

  canHit(other: Unit): boolean {
    return (this.targetLayers & other.layer) !== 0;
  }
}
