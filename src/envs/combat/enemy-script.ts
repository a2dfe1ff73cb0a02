/** How the enemy picks targets. The lists hold living units, in number order. */
import type { Unit } from './unit.js';

/** An enemy keeps a target only while it is in reach or fights back. */
export function dropTarget(enemy: Unit): void {
  const { target } = enemy;
  if (target === undefined) return;
  if (!target.alive || (target.target !== enemy && !enemy.reaches(target))) enemy.target = undefined;
}

/** Of the allies that `fighter` notices, a healer if there is one, and otherwise the closest. */
function bestNearCandidate(fighter: Unit, allies: readonly Unit[], largestRadius: number): Unit | undefined {
  const { scanRadius } = fighter.type;
  let best: Unit | undefined;
  let bestSquaredDistance = Infinity;
  for (let index = 0; index < allies.length; index++) {
    const ally = allies[index];
    const squaredDistance = fighter.squaredDistanceTo(ally);
    const sight = scanRadius + ally.radius;
    const near =
      squaredDistance < sight * sight ||
      (ally.target === fighter && fighter.isWithin(scanRadius + largestRadius, ally));
    if (!near || !fighter.canHit(ally)) continue;
    if (
      best === undefined ||
      (ally.healer === best.healer ? squaredDistance < bestSquaredDistance : ally.healer)
    ) {
      best = ally;
      bestSquaredDistance = squaredDistance;
    }
  }
  return best;
}

function firstAttacker(fighter: Unit, allies: readonly Unit[]): Unit | undefined {
  for (let index = 0; index < allies.length; index++) {
    const ally = allies[index];
    if (ally.target === fighter && fighter.canHit(ally)) return ally;
  }
  return undefined;
}

export function chooseVictim(
  fighter: Unit,
  allies: readonly Unit[],
  alliesHaveHealer: boolean,
  largestRadius: number,
): Unit | undefined {
  const { target } = fighter;
  if (target !== undefined && (target.healer || !alliesHaveHealer)) return target;
  return bestNearCandidate(fighter, allies, largestRadius) ?? target ?? firstAttacker(fighter, allies);
}

/** A healer keeps its patient, or takes the weakest nearby friend that is hurt or fighting. */
export function choosePatient(healer: Unit, friends: readonly Unit[]): Unit | undefined {
  if (healer.target !== undefined) return healer.target;
  let weakest: Unit | undefined;
  for (let index = 0; index < friends.length; index++) {
    const friend = friends[index];
    if (friend.healer || !healer.canHit(friend)) continue;
    if (friend.health === friend.maxHealth && friend.target === undefined) continue;
    const sight = healer.type.scanRadius + friend.radius;
    if (healer.squaredDistanceTo(friend) >= sight * sight) continue;
    if (weakest === undefined || friend.health < weakest.health) weakest = friend;
  }
  return weakest;
}

/** The unit whose speed a healer wishes for, so as not to lead the way: the slowest ground friend nearby. */
export function pacemaker(healer: Unit, friends: readonly Unit[], largestRadius: number): Unit {
  let slowest = healer;
  for (let index = 0; index < friends.length; index++) {
    const friend = friends[index];
    if (friend === healer || friend.flying) continue;
    if (!healer.isWithin(healer.type.scanRadius + largestRadius, friend)) continue;
    if (slowest === healer || friend.speed < slowest.speed) slowest = friend;
  }
  return slowest;
}
