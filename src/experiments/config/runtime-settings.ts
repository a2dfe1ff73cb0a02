import { isRecord } from '../../data-file.js';
import { parseAssignments, type Layer } from './config-layers.js';

/** The settings that can change without making a run another one. */
const RUNTIME_KEYS = [
  'threads',
  'checkpoint.everySteps',
  'env.servers',
  'env.stepTimeoutSeconds',
  'env.retrySeconds',
  'env.ca',
];

export function valueAt(settings: Layer, key: string): unknown {
  return key
    .split('.')
    .reduce<unknown>((value, part) => (isRecord(value) ? value[part] : undefined), settings);
}

/** The settings that bear on a job's result. */
export function resultSettings(settings: Layer, prefix = ''): Layer {
  const kept = Object.entries(settings).flatMap(([name, value]): [string, unknown][] => {
    const key = prefix + name;
    if (key === 'description' || RUNTIME_KEYS.includes(key)) return [];
    if (!isRecord(value) || !RUNTIME_KEYS.some((each) => each.startsWith(`${key}.`))) return [[name, value]];
    const inner = resultSettings(value, `${key}.`);
    return Object.keys(inner).length > 0 ? [[name, inner]] : [];
  });
  return Object.fromEntries(kept);
}

/** The others, to be given to a run that is resumed. */
export function runtimeSettings(settings: Layer): Layer {
  const given = RUNTIME_KEYS.filter((key) => valueAt(settings, key) !== undefined);
  return parseAssignments(given.map((key) => `${key}=${JSON.stringify(valueAt(settings, key))}`));
}
