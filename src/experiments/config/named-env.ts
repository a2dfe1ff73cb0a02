import { InputError } from '../../errors.js';
import { anchorPaths, keysOf, mergeLayers, type Layer } from './config-layers.js';
import { parseConfig } from './config.js';
import type { EnvConfig } from './env-config.js';
import { readLayers } from './presets.js';
import { isModulePath } from './user-module.js';

function layerOf(source: string): Layer {
  if (source.includes('://')) return { env: { url: source } };
  if (isModulePath(source) || /^[\w-]+$/.test(source))
    return anchorPaths({ env: { name: source } }, process.cwd());
  return mergeLayers(readLayers(source), { env: { url: null, servers: null } });
}

/** The env of a built-in name, a module, an address, a preset or a config file, with `changes` laid over it. */
export function namedEnv(source: string, changes: Layer): EnvConfig {
  const stray = keysOf(changes).find((key) => !key.startsWith('env.'));
  if (stray) throw new InputError(`Only keys under env apply here. Did you mean "env.${stray}"?`);
  return parseConfig(mergeLayers(layerOf(source), anchorPaths(changes, process.cwd()))).env;
}
