import { FIRST_TARGET } from './rules.js';
import type { Placement, Scenario } from './scenario.js';

/** The number of move flags that open an observation. */
export const MOVE_FLAGS = 4;
/** What is observed of another unit before its shield: a flag, distance, Δx, Δy and health. */
const SIGHTING_ENTRIES = 5;
/** What the state holds of a unit before its shield: health, x, y and, for an ally, its weapon's readiness. */
const ALLY_STATE_ENTRIES = 4;
const ENEMY_STATE_ENTRIES = 3;

/** The sizes of a scenario's vectors and of their blocks. */
export interface Features {
  /** Whether units have a shield entry. */
  readonly shields: boolean;
  /** The types of the one-hot that ends each unit's block. */
  readonly typeSlots: readonly string[];
  readonly actionCount: number;
  readonly sightingSize: number;
  readonly observationSize: number;
  readonly allyStateSize: number;
  readonly enemyStateSize: number;
  readonly stateSize: number;
}

function typeNames(units: readonly Placement[]): string[] {
  return [...new Set(units.map((unit) => unit.typeName))].sort();
}

export function featuresOf({ allies, enemies }: Scenario): Features {
  const units = [...allies, ...enemies];
  const shields = units.some(({ type }) => type.shield > 0);
  // While neither side is mixed, a block's place already tells the type.
  const typeSlots = typeNames(allies).length > 1 || typeNames(enemies).length > 1 ? typeNames(units) : [];
  const extras = Number(shields) + typeSlots.length;
  const patients = allies.some(({ type }) => type.weapon === 'heal') ? allies.length : 0;
  const actionCount = FIRST_TARGET + Math.max(enemies.length, patients);
  const sightingSize = SIGHTING_ENTRIES + extras;
  const allyStateSize = ALLY_STATE_ENTRIES + extras;
  const enemyStateSize = ENEMY_STATE_ENTRIES + extras;
  return {
    shields,
    typeSlots,
    actionCount,
    sightingSize,
    observationSize: MOVE_FLAGS + (units.length - 1) * sightingSize + 1 + extras,
    allyStateSize,
    enemyStateSize,
    stateSize: allies.length * (allyStateSize + actionCount) + enemies.length * enemyStateSize,
  };
}
