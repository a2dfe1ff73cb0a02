import { z } from 'zod';
import { MAX_ENERGY, TICK } from './rules.js';

const between = (min: number, max: number): z.ZodNumber => z.number().min(min).max(max);
const amount = between(0, 10_000);
const length = between(0, 64);
const layer = z.enum(['ground', 'air']);
const tag = z.enum(['light', 'armoured']);

export type Layer = z.output<typeof layer>;

export const unitTypeSchema = z
  .strictObject({
    /** The built-in type that supplied the fields left out. */
    base: z.string().optional(),
    health: between(1, 10_000),
    shield: amount.default(0),
    armour: amount.default(0),
    /** Health regained a second. */
    regeneration: amount.default(0),
    speed: between(0, 16),
    radius: between(0.05, 4),
    layer: layer.default('ground'),
    tags: z.array(tag).max(2).default([]),
    weapon: z.enum(['shot', 'beam', 'blast', 'heal']).default('shot'),
    /** The layers that the weapon can be aimed at. */
    targets: z.array(layer).min(1).max(2).default(['ground']),
    /** From the unit's edge to its target's. */
    range: length,
    damage: amount.default(0),
    hits: between(1, 16).int().default(1),
    /** Added to each hit on a unit that has the tag. */
    bonus: z.strictObject({ light: amount.default(0), armoured: amount.default(0) }).prefault({}),
    cooldown: between(0, 60).default(0),
    beamLength: length.default(2.8),
    beamDepth: length.default(0.3),
    blastRadius: length.default(2.2),
    /** What a healer starts with. */
    energy: between(0, MAX_ENERGY).default(50),
    /** How far the enemy script looks for a target. */
    scanRadius: length.default(5),
  })
  .refine(({ weapon, damage }) => weapon === 'heal' || damage > 0, {
    path: ['damage'],
    error: 'a unit that does not heal needs a damage above 0',
  })
  .refine(({ weapon, cooldown }) => weapon === 'heal' || cooldown >= TICK, {
    path: ['cooldown'],
    error: `a unit that does not heal needs a cooldown of at least ${TICK} seconds`,
  });

export type UnitType = z.output<typeof unitTypeSchema>;

export const BUILT_IN_UNIT_TYPES: Readonly<Record<string, z.input<typeof unitTypeSchema>>> = {
  marine: {
    health: 45,
    speed: 3.15,
    radius: 0.375,
    tags: ['light'],
    targets: ['ground', 'air'],
    range: 5,
    damage: 6,
    cooldown: 0.61,
  },
  marauder: {
    health: 125,
    armour: 1,
    speed: 3.15,
    radius: 0.5625,
    tags: ['armoured'],
    range: 6,
    damage: 10,
    bonus: { armoured: 10 },
    cooldown: 1.07,
  },
  medivac: {
    health: 150,
    armour: 1,
    speed: 3.5,
    radius: 0.75,
    layer: 'air',
    tags: ['armoured'],
    weapon: 'heal',
    range: 4,
  },
  stalker: {
    health: 80,
    shield: 80,
    armour: 1,
    speed: 4.13,
    radius: 0.625,
    tags: ['armoured'],
    targets: ['ground', 'air'],
    range: 6,
    damage: 13,
    bonus: { armoured: 5 },
    cooldown: 1.34,
  },
  zealot: {
    health: 100,
    shield: 50,
    armour: 1,
    speed: 3.15,
    radius: 0.5,
    tags: ['light'],
    range: 0.1,
    damage: 8,
    hits: 2,
    cooldown: 0.86,
  },
  colossus: {
    health: 200,
    shield: 150,
    armour: 1,
    speed: 3.15,
    radius: 1,
    tags: ['armoured'],
    weapon: 'beam',
    range: 7,
    damage: 10,
    hits: 2,
    bonus: { light: 5 },
    cooldown: 1.07,
  },
  zergling: {
    health: 35,
    regeneration: 0.38,
    speed: 4.13,
    radius: 0.375,
    tags: ['light'],
    range: 0.1,
    damage: 5,
    cooldown: 0.497,
  },
  baneling: {
    health: 30,
    regeneration: 0.38,
    speed: 3.15,
    radius: 0.375,
    weapon: 'blast',
    range: 0.25,
    damage: 80,
    cooldown: 1,
  },
  'spine-crawler': {
    health: 300,
    armour: 2,
    regeneration: 0.38,
    speed: 0,
    radius: 0.5,
    tags: ['armoured'],
    range: 7,
    damage: 25,
    bonus: { armoured: 5 },
    cooldown: 1.32,
    scanRadius: 10,
  },
};
