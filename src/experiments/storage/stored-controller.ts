import { dirname, resolve } from 'node:path';
import type { EnvSpec } from '../../envs/env.js';
import type { LocalScript } from '../../envs/script.js';
import { InputError } from '../../errors.js';
import { isScripted, openController } from '../config/controllers.js';
import { valueAt } from '../config/runtime-settings.js';
import { holdsRun, readRun } from './run-folder.js';
import { admitModules, contentsOf } from './run-inputs.js';
import type { StoredTeam } from './team-file.js';

interface Options {
  /** Where the module is now. */
  readonly controller?: string;
  readonly trust?: boolean;
  onNotice?(message: string): void;
}

/**
 * The controller of a residual team, which is in the run folder or file `path`. A module must be the very one that
 * the correction was learned on. It is looked for where the team says, and beside the run if that has moved.
 */
export async function controllerOf(
  { residual }: StoredTeam,
  path: string,
  options: Options,
): Promise<((spec: EnvSpec) => LocalScript) | undefined> {
  if (residual === undefined) return undefined;
  let name: string | undefined = residual.controller;
  if (!isScripted(name)) {
    const run = [path, dirname(path)].find(holdsRun);
    const moved = run && (valueAt(readRun(run).layer, 'harden.controller') as string | undefined);
    const places = options.controller === undefined ? [moved || name, name] : [resolve(options.controller)];
    name = places.find((place) => contentsOf(place)?.[''] === residual.sha256);
    if (name === undefined) {
      const fault = contentsOf(places[0]) ? 'is not the file that it was trained on' : 'does not exist';
      throw new InputError(
        `The team in ${path} corrects the controller ${places[0]}, which ${fault}. Put it back, or harden the new one.`,
      );
    }
    if (run && options.controller === undefined) admitModules(run, { harden: { controller: name } }, options);
  }
  const controller = await openController(name);
  return (spec) => controller.create(spec, residual.settings) as LocalScript;
}
