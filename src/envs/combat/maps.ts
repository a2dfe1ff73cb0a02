import { z } from 'zod';

const MAX_UNITS_A_SIDE = 64;
const MAX_UNIT_TYPES = 32;
const MAX_SIZE = 256;

const coordinate = z.number().min(0).max(MAX_SIZE);
const point = z.strictObject({ x: coordinate, y: coordinate });

const roster = z
  .array(
    z.strictObject({
      type: z.string().max(100),
      count: z.number().int().min(1).max(MAX_UNITS_A_SIDE).default(1),
    }),
  )
  .min(1)
  .refine((groups) => groups.reduce((sum, { count }) => sum + count, 0) <= MAX_UNITS_A_SIDE, {
    error: `a side can have at most ${MAX_UNITS_A_SIDE} units`,
  });

/** A map as it is written. Unit types are checked later, once they are merged with the built-in ones. */
export const mapSchema = z.strictObject({
  stepLimit: z.number().int().min(1).max(100_000),
  allies: roster,
  enemies: roster,
  size: z.number().min(4).max(MAX_SIZE).default(32),
  /** The open ground, which includes its west and south edges but not the other two. */
  ground: z
    .strictObject({
      west: coordinate.default(0),
      east: coordinate.default(32),
      south: coordinate.default(8),
      north: coordinate.default(24),
    })
    .prefault({}),
  walls: z
    .array(z.enum(['north', 'south', 'east', 'west']))
    .max(4)
    .default(['north', 'south']),
  allyCentre: point.default({ x: 9, y: 16 }),
  enemyCentre: point.default({ x: 23, y: 16 }),
  /** Where enemies with no target walk to. The allies' centre by default. */
  goal: point.optional(),
  units: z
    .record(z.string(), z.looseObject({ base: z.string().max(100).optional() }))
    .refine((types) => Object.keys(types).length <= MAX_UNIT_TYPES, {
      error: `a map can define at most ${MAX_UNIT_TYPES} unit types`,
    })
    .default({}),
});

export type MapDefinition = z.output<typeof mapSchema>;
export type MapInput = z.input<typeof mapSchema>;
export type Point = z.output<typeof point>;
export type Ground = MapDefinition['ground'];

export function isOpenGround(ground: Ground, x: number, y: number): boolean {
  return x >= ground.west && x < ground.east && y >= ground.south && y < ground.north;
}

type Counts = Readonly<Record<string, number>>;

function battle(stepLimit: number, allies: Counts, enemies: Counts = allies): MapInput {
  const list = (counts: Counts): MapInput['allies'] =>
    Object.entries(counts).map(([type, count]) => ({ type, count }));
  return { stepLimit, allies: list(allies), enemies: list(enemies) };
}

export const BUILT_IN_MAPS: Readonly<Record<string, MapInput>> = {
  '3m': battle(60, { marine: 3 }),
  '8m': battle(120, { marine: 8 }),
  '11m': battle(150, { marine: 11 }),
  '10m_vs_11m': battle(150, { marine: 10 }, { marine: 11 }),
  '2s3z': battle(120, { stalker: 2, zealot: 3 }),
  '3s5z': battle(150, { stalker: 3, zealot: 5 }),
  '1c3s5z': battle(180, { colossus: 1, stalker: 3, zealot: 5 }),
  '3s_vs_5z': {
    ...battle(250, { stalker: 3 }, { zealot: 5 }),
    ground: { west: 3, east: 29, south: 3, north: 29 },
    walls: ['north', 'south', 'east', 'west'],
  },
  MMM: battle(150, { medivac: 1, marine: 7, marauder: 2 }),
  MMM2: battle(180, { medivac: 1, marine: 7, marauder: 2 }, { medivac: 1, marine: 8, marauder: 3 }),
};
