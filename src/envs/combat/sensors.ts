import type { Random } from '../../random.js';
import type { SnapshotBuffer } from '../snapshot-buffer.js';
import type { Battle } from './battle.js';
import { MOVE_FLAGS, type Features } from './features.js';
import { isOpenGround } from './maps.js';
import {
  FIRST_TARGET,
  MAX_ENERGY,
  MOVE_X,
  MOVE_Y,
  NORTH,
  NOTHING,
  ORDER_RANGE,
  SIGHT_RANGE,
  STOP,
} from './rules.js';
import type { Unit } from './unit.js';

/** Where things are in the block that an agent observes of another unit. */
const FLAG = 0;
const DISTANCE = 1;
const DELTA_X = 2;
const DELTA_Y = 3;
const HEALTH = 4;

/** Writes a battle's masks, observations and state into arrays that it reuses. */
export class Sensors {
  readonly observations: readonly Float32Array[];
  readonly masks: readonly Uint8Array[];
  readonly state: Float32Array;

  /** [agent, feature] and [agent, action], of which the lists above are views. */
  private readonly allObservations: Float32Array;
  private readonly allMasks: Uint8Array;
  /** Per unit, its place in the one-hot of types, or -1 if there is none. */
  private readonly typeSlots: Int32Array;

  constructor(
    private readonly battle: Battle,
    private readonly features: Features,
  ) {
    const { observationSize, actionCount, stateSize, typeSlots } = features;
    const { allies, units } = battle;
    this.allObservations = new Float32Array(allies.length * observationSize);
    this.allMasks = new Uint8Array(allies.length * actionCount);
    this.observations = allies.map((_, agent) =>
      this.allObservations.subarray(agent * observationSize, (agent + 1) * observationSize),
    );
    this.masks = allies.map((_, agent) =>
      this.allMasks.subarray(agent * actionCount, (agent + 1) * actionCount),
    );
    this.state = new Float32Array(stateSize);
    this.typeSlots = Int32Array.from(units, (unit) => typeSlots.indexOf(unit.placement.typeName));
  }

  /** `lastActions` is absent after a reset. */
  read(lastActions?: ArrayLike<number>): void {
    this.allObservations.fill(0);
    this.allMasks.fill(0);
    const { allies } = this.battle;
    for (let agent = 0; agent < allies.length; agent++) {
      if (allies[agent].alive) {
        this.writeMask(allies[agent], this.masks[agent]);
        this.writeObservation(agent);
      } else {
        this.masks[agent][NOTHING] = 1;
      }
    }
    this.writeState(lastActions);
  }

  /** Adds Gaussian noise to the Δx and Δy of every enemy that an agent sees. */
  blurEnemyPositions(deviation: number, random: Random): void {
    const { enemies } = this.battle;
    for (const observation of this.observations) {
      for (let enemy = 0; enemy < enemies.length; enemy++) {
        const block = MOVE_FLAGS + enemy * this.features.sightingSize;
        if (observation[block + HEALTH] === 0) continue;
        observation[block + DELTA_X] += deviation * random.normal();
        observation[block + DELTA_Y] += deviation * random.normal();
      }
    }
  }

  /** The Δx and Δy that each agent is shown of each enemy, with any noise that was added. */
  saveEnemyPositions(): number[] {
    return this.observations.flatMap((observation) =>
      this.battle.enemies.flatMap((_, enemy) => {
        const block = MOVE_FLAGS + enemy * this.features.sightingSize;
        return [observation[block + DELTA_X], observation[block + DELTA_Y]];
      }),
    );
  }

  /** Shows again what `saveEnemyPositions` gave. */
  loadEnemyPositions(saved: SnapshotBuffer): void {
    const { enemies } = this.battle;
    for (const observation of this.observations) {
      for (let enemy = 0; enemy < enemies.length; enemy++) {
        const block = MOVE_FLAGS + enemy * this.features.sightingSize;
        observation[block + DELTA_X] = saved.number();
        observation[block + DELTA_Y] = saved.number();
      }
    }
  }

  private writeMask(ally: Unit, mask: Uint8Array): void {
    const { allies, enemies, scenario } = this.battle;
    mask[STOP] = 1;
    for (let move = NORTH; move < FIRST_TARGET; move++) {
      if (isOpenGround(scenario.ground, ally.x + MOVE_X[move], ally.y + MOVE_Y[move])) mask[move] = 1;
    }
    const subjects = ally.healer ? allies : enemies;
    for (let index = 0; index < subjects.length; index++) {
      const subject = subjects[index];
      if (subject.alive && !(ally.healer && subject.healer) && ally.isWithin(ORDER_RANGE, subject)) {
        mask[FIRST_TARGET + index] = 1;
      }
    }
  }

  private writeObservation(agent: number): void {
    const { allies, enemies } = this.battle;
    const { sightingSize } = this.features;
    const observation = this.observations[agent];
    const mask = this.masks[agent];
    for (let move = 0; move < MOVE_FLAGS; move++) observation[move] = mask[NORTH + move];
    let block = MOVE_FLAGS;
    for (let enemy = 0; enemy < enemies.length; enemy++, block += sightingSize) {
      this.writeSighting(
        observation,
        block,
        allies[agent],
        allies.length + enemy,
        mask[FIRST_TARGET + enemy],
      );
    }
    for (let other = 0; other < allies.length; other++) {
      if (other === agent) continue;
      this.writeSighting(observation, block, allies[agent], other, 1);
      block += sightingSize;
    }
    observation[block] = allies[agent].health / allies[agent].maxHealth;
    this.writeShieldAndType(observation, block + 1, agent);
  }

  private writeSighting(into: Float32Array, block: number, viewer: Unit, number: number, flag: number): void {
    const unit = this.battle.units[number];
    if (!unit.alive) return;
    const squaredDistance = viewer.squaredDistanceTo(unit);
    if (squaredDistance >= SIGHT_RANGE * SIGHT_RANGE) return;
    into[block + FLAG] = flag;
    into[block + DISTANCE] = Math.sqrt(squaredDistance) / SIGHT_RANGE;
    into[block + DELTA_X] = (unit.x - viewer.x) / SIGHT_RANGE;
    into[block + DELTA_Y] = (unit.y - viewer.y) / SIGHT_RANGE;
    into[block + HEALTH] = unit.health / unit.maxHealth;
    this.writeShieldAndType(into, block + HEALTH + 1, number);
  }

  private writeShieldAndType(into: Float32Array, offset: number, number: number): void {
    const unit = this.battle.units[number];
    if (unit.maxShield > 0) into[offset] = unit.shield / unit.maxShield;
    const slot = this.typeSlots[number];
    if (slot >= 0) into[offset + (this.features.shields ? 1 : 0) + slot] = 1;
  }

  private writeState(lastActions?: ArrayLike<number>): void {
    const { state } = this;
    const { allies, units, scenario } = this.battle;
    const { allyStateSize, enemyStateSize, actionCount } = this.features;
    const { size } = scenario;
    state.fill(0);
    let block = 0;
    for (let number = 0; number < units.length; number++) {
      const unit = units[number];
      let entry = block;
      block += unit.enemy ? enemyStateSize : allyStateSize;
      if (!unit.alive) continue;
      state[entry++] = unit.health / unit.maxHealth;
      if (!unit.enemy)
        state[entry++] = unit.healer ? unit.energy / MAX_ENERGY : unit.cooldown / unit.type.cooldown;
      state[entry++] = unit.x / size - 0.5;
      state[entry++] = unit.y / size - 0.5;
      this.writeShieldAndType(state, entry, number);
    }
    if (lastActions === undefined) return;
    for (let agent = 0; agent < allies.length; agent++)
      state[block + agent * actionCount + lastActions[agent]] = 1;
  }
}
