/** Damage and healing. The attacks return the raw reward that they earn the allies. */
import {
  ENERGY_TO_START_HEALING,
  HEALING_PER_ENERGY,
  HEALING_PER_SECOND,
  KILL_BONUS,
  SHIELD_DELAY,
  TICK,
} from './rules.js';
import type { Unit } from './unit.js';

/** Scaled health and damage are inexact, and a rounding error must not take another shot to remove. */
const LEAST_HEALTH = 1e-9;

function shoot(attacker: Unit, victim: Unit): number {
  const { damage, bonus, hits } = attacker.type;
  const { tags, armour } = victim.type;
  const extra = (tags.includes('light') ? bonus.light : 0) + (tags.includes('armoured') ? bonus.armoured : 0);
  const size = (damage + extra) * attacker.damageFactor;
  let earned = 0;
  for (let hit = 0; hit < hits && victim.health > 0; hit++) {
    const absorbed = Math.min(size, victim.shield);
    const left = victim.health - Math.max(0, size - absorbed - armour);
    const killed = left < LEAST_HEALTH;
    earned += absorbed + (killed ? victim.health + KILL_BONUS : victim.health - left);
    victim.shieldDelay = SHIELD_DELAY;
    victim.shield -= absorbed;
    victim.health = killed ? 0 : left;
  }
  return victim.enemy ? earned : 0;
}

/** Sweeps a rectangle that is centred on the target and lies across the line of fire. */
function beam(attacker: Unit, target: Unit, opponents: readonly Unit[]): number {
  const halfLength = attacker.type.beamLength / 2;
  const halfDepth = attacker.type.beamDepth / 2;
  const squaredHalfDiagonal = halfLength * halfLength + halfDepth * halfDepth;
  const distance = Math.sqrt(attacker.squaredDistanceTo(target));
  const fireX = distance > 0 ? (target.x - attacker.x) / distance : 1;
  const fireY = distance > 0 ? (target.y - attacker.y) / distance : 0;
  let earned = 0;
  for (let index = 0; index < opponents.length; index++) {
    const victim = opponents[index];
    const startX = victim.tickStartX - target.x;
    const startY = victim.tickStartY - target.y;
    if (startX * startX + startY * startY > squaredHalfDiagonal) continue;
    const dx = victim.x - target.x;
    const dy = victim.y - target.y;
    const beyondDepth = Math.max(0, Math.abs(dx * fireX + dy * fireY) - halfDepth);
    const beyondLength = Math.max(0, Math.abs(dx * fireY - dy * fireX) - halfLength);
    if (beyondDepth * beyondDepth + beyondLength * beyondLength <= victim.radius * victim.radius) {
      earned += shoot(attacker, victim);
    }
  }
  return earned;
}

function blast(attacker: Unit, opponents: readonly Unit[]): number {
  let earned = attacker.enemy ? attacker.health : 0;
  attacker.health = 0;
  for (let index = 0; index < opponents.length; index++) {
    const victim = opponents[index];
    if (attacker.isWithin(attacker.type.blastRadius + victim.radius, victim))
      earned += shoot(attacker, victim);
  }
  return earned;
}

/** `opponents` are those alive at the start of the tick. */
export function attack(attacker: Unit, target: Unit, opponents: readonly Unit[]): number {
  switch (attacker.type.weapon) {
    case 'beam':
      return beam(attacker, target, opponents);
    case 'blast':
      return blast(attacker, opponents);
    default:
      return shoot(attacker, target);
  }
}

/** One tick of healing. As in SMAClite, it saves a patient that was killed earlier in the same tick. */
export function heal(healer: Unit, patient: Unit): void {
  const missing = patient.maxHealth - patient.health;
  if (missing === 0 || (healer.target !== healer.previousTarget && healer.energy < ENERGY_TO_START_HEALING)) {
    healer.target = undefined;
    return;
  }
  const need = Math.min(HEALING_PER_SECOND * TICK, missing);
  if (healer.reserve < need) {
    const spent = Math.min(1, healer.energy);
    healer.energy -= spent;
    healer.reserve += HEALING_PER_ENERGY * spent;
  }
  const given = Math.min(need, healer.reserve);
  healer.reserve -= given;
  patient.health = given === missing ? patient.maxHealth : patient.health + given;
}
