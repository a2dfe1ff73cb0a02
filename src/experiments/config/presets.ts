import { existsSync, readdirSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { isDataFile, isRecord, readDataFile } from '../../data-file.js';
import { InputError, suggest } from '../../errors.js';
import { anchorPaths, mergeLayers, nestKeys, type Layer } from './config-layers.js';
import { packagePath } from '../../package-files.js';

const MAX_CHAIN = 10;

/** Every preset, as `task/method`. */
export function presetNames(): string[] {
  const root = packagePath('configs');
  return readdirSync(root, { withFileTypes: true })
    .filter((task) => task.isDirectory() && task.name !== 'sweeps')
    .flatMap((task) =>
      readdirSync(join(root, task.name))
        .filter((file) => file.endsWith('.yaml'))
        .map((file) => `${task.name}/${file.replace(/\.yaml$/, '')}`),
    )
    .sort();
}

function locate(source: string, folder: string): string {
  const presets = presetNames();
  if (presets.includes(source)) return packagePath(`configs/${source}.yaml`);
  const path = resolve(folder, source);
  if (isDataFile(source) || (existsSync(path) && !statSync(path).isDirectory())) return path;
  throw new InputError(`"${source}" is neither a preset nor a config file. ${suggest(source, presets)}`);
}

/** The settings of a preset or a config file, laid over those of the preset that it builds on. */
export function readLayers(source: string, folder = process.cwd(), depth = 0): Layer {
  const path = locate(source, folder);
  const data = readDataFile(path, 'config file');
  if (!isRecord(data))
    throw new InputError(`The config file ${path} must hold a map of settings, such as "steps: 1000".`);
  const { preset, ...own } = nestKeys(data);
  const layer = anchorPaths(own, dirname(path));
  if (preset === undefined || preset === null) return mergeLayers(layer);
  if (typeof preset !== 'string')
    throw new InputError(`In ${path}, preset must be the name of one preset or file.`);
  if (depth === MAX_CHAIN)
    throw new InputError(`${path} builds on itself, or on more than ${MAX_CHAIN} files.`);
  return mergeLayers(readLayers(preset, dirname(path), depth + 1), { description: null }, layer);
}
