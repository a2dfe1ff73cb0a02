import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { resolve } from 'node:path';
import { isDataFile, isRecord, parseData } from '../../data-file.js';
import { InputError } from '../../errors.js';
import { ALGORITHMS } from './algorithm-config.js';
import { conditionParts } from './condition-parts.js';
import { isScripted } from './controllers.js';
import { connectionShape } from './env-config.js';
import { simulatorNamed } from './simulators.js';
import { isModulePath } from './user-module.js';

/** Some settings of a config, not yet checked. `null` takes a key back to its default. */
export type Layer = Readonly<Record<string, unknown>>;

const MAX_KEY_PARTS = 8;

/** The keys that may name files, and which of their values do. */
const PATH_KEYS = new Map<string, (value: string) => boolean>([
  ['warmStart', () => true],
  ['against', (value) => isModulePath(value) || /[\\/]/.test(value)],
  ['batpal.reference', () => true],
  ['batpal.saved', () => true],
  ['env.name', isModulePath],
  ['env.ca', () => true],
  ['env.weather', () => true],
  ['env.weatherDir', () => true],
  ['env.map', isDataFile],
  ['env.problem', isDataFile],
  ['attack.demonstrator', (value) => !isScripted(value)],
  ['harden.team', (value) => !isScripted(value)],
  ['harden.controller', (value) => !isScripted(value)],
  ['algorithm.mixer', isModulePath],
]);

/** A copy of a layer with each of its paths changed. */
export function mapPaths(layer: Layer, change: (path: string, key: string) => string): Layer {
  const visit = (value: unknown, key: string): unknown => {
    if (Array.isArray(value)) return value.map((item) => visit(item, key));
    if (isRecord(value)) {
      return Object.fromEntries(
        Object.entries(value).map(([name, item]) => [name, visit(item, key ? `${key}.${name}` : name)]),
      );
    }
    const isPath = PATH_KEYS.get(key);
    if (typeof value !== 'string' || isPath === undefined) return value;
    const parts = key === 'against' && isPath(value) && !existsSync(value) ? conditionParts(value) : [value];
    return parts.map((part) => (isPath(part) ? change(part, key) : part)).join('+');
  };
  return visit(layer, '') as Layer;
}

/** The files that a layer names, with their keys. */
export function pathsIn(layer: Layer): { key: string; path: string }[] {
  const paths: { key: string; path: string }[] = [];
  mapPaths(layer, (path, key) => (paths.push({ key, path }), path));
  return paths;
}

/** Makes the paths in a layer absolute, so that a run can be resumed and evaluated from any folder. */
export function anchorPaths(layer: Layer, folder: string): Layer {
  // A shell does not expand ~ after "key=".
  return mapPaths(layer, (path) => resolve(folder, path.replace(/^~(?=$|\/)/, homedir())));
}

/** Turns each key such as `algorithm.discount`, at the top of some settings, into maps within maps. */
export function nestKeys(settings: Layer): Layer {
  return Object.entries(settings).reduce<Layer>((layer, [key, value]) => {
    const parts = key.split('.');
    if (parts.length > MAX_KEY_PARTS || parts.includes('__proto__'))
      throw new InputError(`"${key.slice(0, 80)}" cannot be a key.`);
    return deepMerge(
      layer,
      parts.reduceRight((inner, part) => ({ [part]: inner }), value),
    ) as Layer;
  }, {});
}

function deepMerge(base: unknown, layer: unknown): unknown {
  if (!isRecord(layer)) return layer;
  const merged = new Map(Object.entries(isRecord(base) ? base : {}));
  for (const [key, value] of Object.entries(layer)) {
    if (value !== undefined) merged.set(key, deepMerge(merged.get(key), value));
  }
  return Object.fromEntries(merged);
}

function withoutNulls(value: unknown): unknown {
  if (!isRecord(value)) return value;
  const kept = Object.entries(value).filter(([, item]) => item !== null);
  return Object.fromEntries(kept.map(([key, item]) => [key, withoutNulls(item)]));
}

/** Reads `key=value` settings, whose values are YAML, as one layer. */
export function parseAssignments(assignments: readonly string[]): Layer {
  return assignments.reduce<Layer>((layer, assignment) => {
    const [, key, text] = /^\s*([\w-]+(?:\.[\w-]+)*)\s*=(.*)$/s.exec(assignment) ?? [];
    const parts = key?.split('.') ?? [];
    if (
      parts.length === 0 ||
      parts.length > MAX_KEY_PARTS ||
      parts.includes('__proto__') ||
      text.trim() === ''
    ) {
      throw new InputError(
        `--set needs key=value, as in --set env.city=tampa, not "${assignment.slice(0, 80)}".`,
      );
    }
    const nested = parts.reduceRight(
      (value, part) => ({ [part]: value }),
      parseData(text, `the value of ${key}`),
    );
    return deepMerge(layer, nested) as Layer;
  }, {});
}

function keep(layer: Layer, wanted: (key: string) => boolean): Layer {
  return Object.fromEntries(Object.entries(layer).filter(([key]) => wanted(key)));
}

/** What still holds of an env's settings once `change` is laid over them. */
function inheritedEnv(base: Layer, change: Layer): Layer {
  const stale = new Set<string>();
  if (change.url) stale.add('servers');
  if (change.servers) stale.add('url');
  // A weather file belongs to one city.
  const city = base.city ?? simulatorNamed(base.name)?.schema.safeParse({}).data?.city;
  if ((change.city !== undefined && change.city !== city) || change.weatherDir || change.cities)
    stale.add('weather');
  if (change.city) stale.add('cities');
  const replaced = change.name !== undefined && base.name !== undefined && change.name !== base.name;
  return keep(base, (key) => !stale.has(key) && (!replaced || key in connectionShape));
}

function inheritedAlgorithm(base: Layer, change: Layer): Layer {
  const schemaOf = (name: unknown): unknown => ALGORITHMS[(name ?? 'value') as keyof typeof ALGORITHMS];
  if (change.name === undefined || schemaOf(change.name) === schemaOf(base.name)) return base;
  return keep(base, (key) => key === 'discount' || key === 'state');
}

/** Lays each layer over those before it. Maps merge, and anything else is replaced. */
export function mergeLayers(...layers: Layer[]): Layer {
  return layers.reduce((base, layer) => {
    const inherited = { ...base };
    if (isRecord(base.env) && isRecord(layer.env)) inherited.env = inheritedEnv(base.env, layer.env);
    if (isRecord(base.algorithm) && isRecord(layer.algorithm)) {
      inherited.algorithm = inheritedAlgorithm(base.algorithm, layer.algorithm);
    }
    return withoutNulls(deepMerge(inherited, layer)) as Layer;
  }, {});
}

/** The dotted names of the values in a layer. */
export function keysOf(layer: Layer): string[] {
  return Object.entries(layer).flatMap(([key, value]) => {
    if (value === undefined) return [];
    return isRecord(value) ? keysOf(value).map((inner) => `${key}.${inner}`) : [key];
  });
}

/** The layer that takes away every value that `layer` gives. */
export function withoutValues(layer: Layer): Layer {
  const given = Object.entries(layer).filter(([, value]) => value !== undefined);
  return Object.fromEntries(
    given.map(([key, value]) => [key, isRecord(value) ? withoutValues(value) : null]),
  );
}
