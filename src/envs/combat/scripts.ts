import type { PrivilegedScript } from '../script.js';
import { featuresOf, type Features } from './features.js';
import { EAST, FIRST_TARGET, NORTH, NOTHING, SOUTH, STOP, WEST } from './rules.js';
import type { Scenario } from './scenario.js';
import { Unit } from './unit.js';

/** A healer with no patient follows its closest friend when that is further off than this. */
const FOLLOWING_DISTANCE = 2;
/** The state holds 32-bit fractions, so amounts that were equal come back up to this share apart. */
const ROUNDING = 2 ** -22;

/** How little `ally` wants `other`: the least is chosen, and `Infinity` never. */
type Cost = (ally: Unit, other: Unit) => number;

const ifHittable: Cost = (ally, enemy) => (ally.canHit(enemy) ? ally.squaredDistanceTo(enemy) : Infinity);
const ifOther: Cost = (ally, friend) => (friend === ally ? Infinity : ally.squaredDistanceTo(friend));
const ifHurt: Cost = (_healer, { health, maxHealth }) => (health < maxHealth ? health / maxHealth : Infinity);

/** Which of the enemies that it may attack a unit goes for. */
const PRIORITIES = {
  closest: ifHittable,
  weakest: (ally, enemy) => (ally.canHit(enemy) ? enemy.health + enemy.shield : Infinity),
} satisfies Record<string, Cost>;

/**
 * Restores from the state what the rules read of the units. Under `enemyHealth` the amounts are all off by one
 * factor, which leaves their order as it is.
 */
function recoverUnits(units: readonly Unit[], state: Float32Array, features: Features, size: number): void {
  let block = 0;
  for (const unit of units) {
    const position = block + (unit.enemy ? 1 : 2);
    unit.alive = state[block] > 0;
    unit.health = state[block] * unit.maxHealth;
    unit.x = (state[position] + 0.5) * size;
    unit.y = (state[position + 1] + 0.5) * size;
    unit.shield = features.shields ? state[position + 2] * unit.maxShield : 0;
    block += unit.enemy ? features.enemyStateSize : features.allyStateSize;
  }
}

/** The number of the living unit of least cost, the lowest in a tie, or -1. A mask limits the choice. */
function cheapest(ally: Unit, others: readonly Unit[], cost: Cost, mask?: Uint8Array): number {
  let best = -1;
  let toBeat = Infinity;
  for (let number = 0; number < others.length; number++) {
    if (!others[number].alive || mask?.[FIRST_TARGET + number] === 0) continue;
    const value = cost(ally, others[number]);
    if (value >= toBeat) continue;
    best = number;
    toBeat = value * (1 - ROUNDING);
  }
  return best;
}

function stepTowards(ally: Unit, other: Unit, mask: Uint8Array): number {
  const dx = other.x - ally.x;
  const dy = other.y - ally.y;
  const horizontal = dx > 0 ? EAST : WEST;
  const vertical = dy > 0 ? NORTH : SOUTH;
  if (mask[horizontal] && (Math.abs(dx) >= Math.abs(dy) || !mask[vertical])) return horizontal;
  return mask[vertical] ? vertical : STOP;
}

function fighterAction(fighter: Unit, enemies: readonly Unit[], priority: Cost, mask: Uint8Array): number {
  const victim = cheapest(fighter, enemies, priority, mask);
  if (victim >= 0) return FIRST_TARGET + victim;
  const closest = cheapest(fighter, enemies, ifHittable);
  return closest >= 0 ? stepTowards(fighter, enemies[closest], mask) : STOP;
}

function healerAction(healer: Unit, allies: readonly Unit[], mask: Uint8Array): number {
  const patient = cheapest(healer, allies, ifHurt, mask);
  if (patient >= 0) return FIRST_TARGET + patient;
  const closest = cheapest(healer, allies, ifOther);
  if (closest < 0 || healer.isWithin(FOLLOWING_DISTANCE, allies[closest])) return STOP;
  return stepTowards(healer, allies[closest], mask);
}

/** A team that walks up to the enemy and attacks by `priority`, while its healers tend the most hurt. */
export function attackScript(scenario: Scenario, priority: keyof typeof PRIORITIES): PrivilegedScript {
  const features = featuresOf(scenario);
  const { actionCount } = features;
  // These are overwritten at every call, so all episodes can share them.
  const allies = scenario.allies.map((placement) => new Unit(placement, false));
  const enemies = scenario.enemies.map((placement) => new Unit(placement, true));
  const units = [...allies, ...enemies];
  for (const unit of units) unit.reset(1, 1);

  function act(state: Float32Array, masks: Uint8Array | undefined, actions: Int32Array): void {
    if (masks === undefined) throw new Error(`The ${priority} team needs action masks.`);
    recoverUnits(units, state, features, scenario.size);
    allies.forEach((ally, agent) => {
      const mask = masks.subarray(agent * actionCount, (agent + 1) * actionCount);
      if (!ally.alive) actions[agent] = NOTHING;
      else if (ally.healer) actions[agent] = healerAction(ally, allies, mask);
      else actions[agent] = fighterAction(ally, enemies, PRIORITIES[priority], mask);
    });
  }
  return { privileged: true, start: () => act };
}
