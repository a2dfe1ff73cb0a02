import { existsSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { InputError } from '../../errors.js';
import { keysOf, mapPaths, pathsIn, type Layer } from '../config/config-layers.js';
import type { Config } from '../config/config.js';
import { RESUMABLE_KEYS, valueAt } from '../config/runtime-settings.js';
import { isModulePath } from '../config/user-module.js';
import type { Hooks } from '../setup/open-pool.js';
import { usedSettings, type StoredRun } from '../storage/run-folder.js';
import { changedInputs } from '../storage/run-inputs.js';

/** Paths are left out of comparisons, since files are compared by their contents. */
const withoutPaths = (layer: Layer): Layer => mapPaths(layer, () => '');

/** Refuses what would make a resumed run another experiment, and tells of what the user may have meant to change. */
export function checkChanges(
  run: string,
  stored: StoredRun,
  changes: Layer,
  config: Config,
  { onNotice }: Hooks,
): void {
  const paths = pathsIn(stored.layer);
  // A file may be given a new path if its contents can be compared, or if it is gone from the old one.
  const isMove = (key: string): boolean =>
    paths.some(
      (each) =>
        each.key === key && (!existsSync(each.path) || stored.inputs.some((input) => input.key === key)),
    ) && isDeepStrictEqual(valueAt(withoutPaths(changes), key), valueAt(withoutPaths(stored.layer), key));
  const fixed = keysOf(changes).find((key) => !RESUMABLE_KEYS.includes(key) && !isMove(key));
  if (fixed) {
    throw new InputError(
      `${fixed} cannot change within a run. These can: ${RESUMABLE_KEYS.join(', ')}, and the path of a file that has moved.`,
    );
  }

  for (const { key, path } of changedInputs(stored.inputs, config)) {
    // Only the start of a run reads this one.
    if (key === 'warmStart') continue;
    if (key.startsWith('harden.'))
      throw new InputError(`${path} has changed since hardening began. Put it back, or harden it anew.`);
    const problem = `${path} (${key}) is not the file that the run was trained with.`;
    // Mending a simulator that crashed is a fair reason to resume.
    if (isModulePath(path) && valueAt(changes, key) === undefined)
      onNotice?.(`${problem} The run goes on with it as it is now.`);
    else throw new InputError(`${problem} Put the old contents back, or start a new run.`);
  }

  if (stored.settings === undefined) return;
  const [before, now] = [stored.settings, usedSettings(config)].map(withoutPaths);
  // A key that only the present settings have may be one that a later version added.
  const edited = [...new Set([...keysOf(before), ...keysOf(withoutPaths(stored.layer))])].filter(
    (key) =>
      !RESUMABLE_KEYS.includes(key) &&
      JSON.stringify(valueAt(before, key)) !== JSON.stringify(valueAt(now, key)),
  );
  if (edited.length > 0)
    onNotice?.(
      `The config.yaml of ${run} was edited, so it goes on with other settings than it was trained with: ${edited.join(', ')}.`,
    );
}
