import type { Random } from '../../random.js';
import type { SnapshotBuffer } from '../snapshot-buffer.js';
import { Avoidance } from './avoidance.js';
import { choosePatient, chooseVictim, dropTarget, pacemaker } from './enemy-script.js';
import {
  ENERGY_PER_SECOND,
  FIRST_TARGET,
  MAX_ENERGY,
  MOVE_LENGTH,
  MOVE_X,
  MOVE_Y,
  NORTH,
  SHIELD_PER_SECOND,
  TICK,
} from './rules.js';
import type { Scenario } from './scenario.js';
import { Unit } from './unit.js';
import { attack, heal } from './weapons.js';

const isAlive = (unit: Unit): boolean => unit.alive;
const isHealer = (unit: Unit): boolean => unit.healer;

/** Sets the unit's wish: to stand, or to go straight to `subject` or its destination as fast as `pace`. */
function wish(unit: Unit, subject: Unit | undefined, pace: Unit): void {
  const engaged = subject !== undefined && unit.canHit(subject) && unit.reaches(subject);
  unit.engagedWith = engaged ? subject : undefined;
  unit.tickStartX = unit.x;
  unit.tickStartY = unit.y;
  unit.nextVelocityX = unit.nextVelocityY = 0;
  unit.standing = true;
  if (engaged || (subject === undefined && !unit.marching)) return;
  const dx = (subject === undefined ? unit.destinationX : subject.x) - unit.x;
  const dy = (subject === undefined ? unit.destinationY : subject.y) - unit.y;
  if ((dx === 0 && dy === 0) || pace.speed === 0) return;
  const scale = pace.speed / Math.sqrt(dx * dx + dy * dy);
  unit.nextVelocityX = dx * scale;
  unit.nextVelocityY = dy * scale;
  unit.standing = false;
}

function move(unit: Unit): void {
  unit.velocityX = unit.nextVelocityX;
  unit.velocityY = unit.nextVelocityY;
  // Touching units sit right at the edge of each other's neighbourhood, so SMAClite's rounding matters.
  unit.x = Math.fround(unit.x + unit.velocityX * TICK);
  unit.y = Math.fround(unit.y + unit.velocityY * TICK);
}

function recover(unit: Unit): void {
  if (unit.cooldown > 0) unit.cooldown = Math.max(0, unit.cooldown - TICK);
  if (unit.shieldDelay > 0) unit.shieldDelay -= TICK;
  if (unit.shieldDelay === 0 && unit.shield < unit.maxShield) {
    unit.shield = Math.min(unit.maxShield, unit.shield + SHIELD_PER_SECOND * TICK);
  }
  if (unit.healer) unit.energy = Math.min(MAX_ENERGY, unit.energy + ENERGY_PER_SECOND * TICK);
  if (unit.regeneration > 0) unit.health = Math.min(unit.maxHealth, unit.health + unit.regeneration * TICK);
}

/** The units of one battle, and the tick that advances them. */
export class Battle {
  readonly allies: readonly Unit[];
  readonly enemies: readonly Unit[];
  /** Allies, then enemies. */
  readonly units: readonly Unit[];
  livingAllies: readonly Unit[] = [];
  livingEnemies: readonly Unit[] = [];
  /** The raw reward so far: shield and health taken from enemies, and the bonuses for kills. */
  earned = 0;

  private living: readonly Unit[] = [];
  private actingOrder: Unit[] = [];
  private alliesHaveHealer = false;
  private readonly largestRadius: number;
  private readonly avoidance: Avoidance;

  constructor(readonly scenario: Scenario) {
    this.allies = scenario.allies.map((placement) => new Unit(placement, false));
    this.enemies = scenario.enemies.map((placement) => new Unit(placement, true));
    this.units = [...this.allies, ...this.enemies];
    this.largestRadius = Math.max(...this.units.map((unit) => unit.radius));
    this.avoidance = new Avoidance(scenario, this.largestRadius);
  }

  /** The factors scale the enemy's health and shield, and its damage. */
  reset(enemyHealth: number, enemyDamage: number): void {
    for (const ally of this.allies) ally.reset(1, 1);
    for (const enemy of this.enemies) {
      enemy.reset(enemyHealth, enemyDamage);
      enemy.marching = true;
      enemy.destinationX = this.scenario.goal.x;
      enemy.destinationY = this.scenario.goal.y;
    }
    this.earned = 0;
    this.removeDead();
  }

  /** The state of every unit between two steps. */
  save(): number[] {
    return this.units.flatMap((unit) => unit.save(this.units));
  }

  /** Reads what `save` gave. Call `reset` first. */
  load(saved: SnapshotBuffer): void {
    for (const unit of this.units) unit.load(saved, this.units);
    this.removeDead();
  }

  /** Gives an ally the order that `action` stands for. It holds until the next one. */
  order(ally: Unit, action: number): void {
    ally.marching = action >= NORTH && action < FIRST_TARGET;
    if (ally.marching) {
      ally.destinationX = ally.x + MOVE_LENGTH * MOVE_X[action];
      ally.destinationY = ally.y + MOVE_LENGTH * MOVE_Y[action];
    }
    const subjects = ally.healer ? this.allies : this.enemies;
    ally.ordered = action >= FIRST_TARGET ? subjects[action - FIRST_TARGET] : undefined;
  }

  /** Plays 1/16 of a second. `random` draws the order in which units act. */
  tick(random: Random): void {
    this.updateTargets();
    this.makeWishes();
    const { living } = this;
    for (let index = 0; index < living.length; index++) {
      if (!living[index].standing) this.avoidance.steer(living[index], living);
    }
    const order = random.shuffle(this.actingOrder);
    for (let index = 0; index < order.length; index++) {
      if (order[index].health > 0) this.act(order[index]);
    }
    for (let index = 0; index < living.length; index++) {
      if (living[index].health === 0) return this.removeDead();
    }
  }

  private updateTargets(): void {
    const { livingAllies, livingEnemies } = this;
    for (let index = 0; index < livingAllies.length; index++) {
      const ally = livingAllies[index];
      ally.previousTarget = ally.target;
      ally.target = ally.ordered?.alive ? ally.ordered : undefined;
    }
    for (let index = 0; index < livingEnemies.length; index++) {
      const enemy = livingEnemies[index];
      enemy.previousTarget = enemy.target;
      dropTarget(enemy);
    }
  }

  private makeWishes(): void {
    const { livingAllies, livingEnemies, largestRadius } = this;
    for (let index = 0; index < livingAllies.length; index++) {
      const ally = livingAllies[index];
      wish(ally, ally.ordered, ally);
    }
    for (let index = 0; index < livingEnemies.length; index++) {
      const enemy = livingEnemies[index];
      enemy.target = enemy.healer
        ? choosePatient(enemy, livingEnemies)
        : chooseVictim(enemy, livingAllies, this.alliesHaveHealer, largestRadius);
      wish(enemy, enemy.target, enemy.healer ? pacemaker(enemy, livingEnemies, largestRadius) : enemy);
    }
  }

  private act(unit: Unit): void {
    move(unit);
    recover(unit);
    const subject = unit.engagedWith;
    if (subject === undefined || unit.cooldown > 0) return;
    unit.cooldown = unit.type.cooldown;
    if (unit.healer) heal(unit, subject);
    else this.earned += attack(unit, subject, unit.enemy ? this.livingAllies : this.livingEnemies);
  }

  /** Runs once for each death at most, so it can afford new lists. */
  private removeDead(): void {
    // A medivac may go on healing a body, which does not bring it back.
    for (const unit of this.units) unit.alive &&= unit.health > 0;
    this.livingAllies = this.allies.filter(isAlive);
    this.livingEnemies = this.enemies.filter(isAlive);
    this.living = this.units.filter(isAlive);
    this.actingOrder = this.units.filter(isAlive);
    this.alliesHaveHealer = this.livingAllies.some(isHealer);
  }
}
