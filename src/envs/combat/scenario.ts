import { basename } from 'node:path';
import { isDataFile, readDataFile } from '../../data-file.js';
import { InputError, lookUp, suggest } from '../../errors.js';
import { validate } from '../../validate.js';
import { formation } from './formation.js';
import {
  BUILT_IN_MAPS,
  isOpenGround,
  mapSchema,
  type Ground,
  type MapDefinition,
  type Point,
} from './maps.js';
import { BUILT_IN_UNIT_TYPES, unitTypeSchema, type UnitType } from './unit-types.js';

/** One unit of a map. */
export interface Placement {
  readonly typeName: string;
  readonly type: UnitType;
  readonly start: Point;
}

/** A checked map with every unit in its place. */
export interface Scenario {
  readonly name: string;
  readonly stepLimit: number;
  readonly size: number;
  readonly ground: Ground;
  readonly walls: MapDefinition['walls'];
  readonly goal: Point;
  readonly allies: readonly Placement[];
  readonly enemies: readonly Placement[];
}

type UnitTypes = ReadonlyMap<string, UnitType>;

function checkGround({ ground, size }: MapDefinition, context: string): void {
  const edges = [
    ['west', 'east'],
    ['south', 'north'],
  ] as const;
  for (const [low, high] of edges) {
    if (ground[high] > ground[low] && ground[high] <= size) continue;
    const bounds = `above ground.${low} (${ground[low]}) and at most size (${size})`;
    throw new InputError(`${context}: ground.${high} cannot be ${ground[high]}: it must be ${bounds}.`);
  }
}

/** The built-in types and the map's own. One that has a built-in's name, or names a `base`, starts from it. */
function unitTypesOf(map: MapDefinition, context: string): UnitTypes {
  const builtIn = new Map(Object.entries(BUILT_IN_UNIT_TYPES));
  const written = new Map<string, unknown>(builtIn);
  for (const [name, fields] of Object.entries(map.units)) {
    const { base } = fields;
    if (base !== undefined && !builtIn.has(base)) {
      const remedy = suggest(base, [...builtIn.keys()]);
      throw new InputError(`${context}: units.${name}.base cannot be ${JSON.stringify(base)}. ${remedy}`);
    }
    written.set(name, { ...builtIn.get(base ?? name), ...fields });
  }
  return new Map(
    [...written].map(([name, fields]) => [
      name,
      validate(unitTypeSchema, fields, { path: ['units', name], context }),
    ]),
  );
}

function place(
  map: MapDefinition,
  side: 'allies' | 'enemies',
  types: UnitTypes,
  context: string,
): Placement[] {
  const members = map[side].flatMap(({ type: typeName, count }, group) => {
    const type = types.get(typeName);
    if (type !== undefined) return Array.from({ length: count }, () => ({ typeName, type }));
    const remedy = suggest(typeName, [...types.keys()]);
    throw new InputError(
      `${context}: ${side}.${group}.type cannot be ${JSON.stringify(typeName)}. ${remedy}`,
    );
  });
  // The enemy's formation is turned half a circle, so that equal sides start as equals.
  const [centre, facing] = side === 'allies' ? (['allyCentre', 1] as const) : (['enemyCentre', -1] as const);
  return formation(members.map(({ type }) => type.radius)).map((offset, index) => {
    const x = Math.fround(map[centre].x + facing * offset.x);
    const y = Math.fround(map[centre].y + facing * offset.y);
    if (isOpenGround(map.ground, x, y)) return { ...members[index], start: { x, y } };
    const fault = `${centre} puts a unit at (${x.toFixed(2)}, ${y.toFixed(2)}), off the open ground`;
    throw new InputError(`${context}: ${fault}. Move it, widen ground or use fewer ${side}.`);
  });
}

/** Checks a map as it is written, and places its units. `context` opens any error. */
export function parseScenario(name: string, data: unknown, context = `In the map ${name}`): Scenario {
  const map = validate(mapSchema, data, { context });
  checkGround(map, context);
  const types = unitTypesOf(map, context);
  const allies = place(map, 'allies', types, context);
  const enemies = place(map, 'enemies', types, context);
  const { stepLimit, size, ground, walls, goal = map.allyCentre } = map;
  if (!isOpenGround(ground, goal.x, goal.y)) {
    throw new InputError(`${context}: goal cannot be (${goal.x}, ${goal.y}): it is off the open ground.`);
  }
  return { name, stepLimit, size, ground, walls, goal, allies, enemies };
}

/** The scenario of a built-in map's name or a map file's path. */
export function loadScenario(map: string): Scenario {
  if (!isDataFile(map)) return parseScenario(map, lookUp('map', map, BUILT_IN_MAPS));
  return parseScenario(basename(map), readDataFile(map, 'map file'), `In the map file ${map}`);
}
