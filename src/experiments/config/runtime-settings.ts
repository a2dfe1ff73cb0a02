import { isRecord } from '../../data-file.js';
import { parseAssignments, type Layer } from './config-layers.js';
import { connectionShape } from './env-config.js';

/** The settings that have no bearing on a result. Another `env.url` may be another simulator, so it is not one. */
const RUNTIME_KEYS = [
  'threads',
  'checkpoint.everySteps',
  ...Object.keys(connectionShape).flatMap((key) => (key === 'url' ? [] : [`env.${key}`])),
];

/** What may change when a run is resumed. Of these only `steps` and `backend` bear on the weights. */
export const RESUMABLE_KEYS = [
  'steps',
  'backend',
  'attack.team',
  'env.url',
  'harden.audit.budget',
  'harden.audit.episodes',
  ...RUNTIME_KEYS,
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
