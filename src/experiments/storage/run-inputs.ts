/** The files that a run reads. They are known by their contents, so that an edit is noticed and a move is not. */
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { join, relative, resolve, sep } from 'node:path';
import { z } from 'zod';
import { InputError } from '../../errors.js';
import { mapPaths, pathsIn, type Layer } from '../config/config-layers.js';
import { isModulePath } from '../config/user-module.js';

export const inputSchema = z.object({
  key: z.string(),
  path: z.string(),
  /** From the run's folder. */
  relative: z.string(),
  /** The SHA-256 of the file, under the name '', or of each file that matters in a folder. */
  contents: z.record(z.string(), z.string()),
});
export type Input = z.output<typeof inputSchema>;
export type Contents = Input['contents'];

/** Gives nothing for a path that is not there. Of a folder, only weather files and weights count. */
export function contentsOf(path: string): Contents | undefined {
  const hash = (file: string): string => createHash('sha256').update(readFileSync(file)).digest('hex');
  const found = existsSync(path) ? statSync(path) : undefined;
  if (!found?.isDirectory()) return found?.isFile() ? { '': hash(path) } : undefined;
  const names = readdirSync(path).filter((name) => /\.epw$|^(team|attacker-\d+)\.safetensors$/i.test(name));
  return Object.fromEntries(names.sort().map((name) => [name, hash(join(path, name))]));
}

/** A folder may have gained files since. */
export function sameContents(recorded: Contents, found: Contents | undefined): boolean {
  return found !== undefined && Object.entries(recorded).every(([name, hash]) => found[name] === hash);
}

/** The files that some settings name. The certificate is not among them, since it bears on no result. */
export function inputsOf(settings: object, folder: string): Input[] {
  return pathsIn(settings as Layer).flatMap(({ key, path }) => {
    const contents = key === 'env.ca' ? undefined : contentsOf(path);
    return contents ? [{ key, path, relative: relative(folder, path), contents }] : [];
  });
}

/** The contents of the files that an env is made from, by their keys. */
export function envContents(env: object): Record<string, Contents> {
  return Object.fromEntries(inputsOf({ env }, '.').map(({ key, contents }) => [key, contents]));
}

/** A run's settings and inputs, with each file looked for first at its old place relative to the run. */
export function relocate(
  layer: Layer,
  inputs: readonly Input[],
  folder: string,
): { layer: Layer; inputs: Input[] } {
  const moves = new Map<string, string>();
  for (const { path, relative: way, contents } of inputs) {
    const beside = resolve(folder, way);
    if (beside === path || !existsSync(beside)) continue;
    if (!existsSync(path) || sameContents(contents, contentsOf(beside))) moves.set(path, beside);
  }
  const moved = (path: string): string => moves.get(path) ?? path;
  return {
    layer: mapPaths(layer, moved),
    inputs: inputs.map((input) => ({ ...input, path: moved(input.path) })),
  };
}

/** The inputs that are no longer what they were. `settings` may name them at new paths. A missing one is not listed. */
export function changedInputs(inputs: readonly Input[], settings: object): Input[] {
  const now = inputsOf(settings, '.');
  return now.filter(({ key, contents }) => {
    const recorded = inputs.filter((input) => input.key === key);
    return recorded.length > 0 && !recorded.some((input) => sameContents(input.contents, contents));
  });
}

/**
 * Says which of a stored run's modules are about to run. A run folder starts empty, so a module inside one came with
 * it from someone else, and needs `trust`.
 */
export function admitModules(
  run: string,
  settings: Layer,
  hooks: { readonly trust?: boolean; onNotice?(message: string): void },
): void {
  for (const { key, path } of pathsIn(settings)) {
    if (!isModulePath(path) || !existsSync(path)) continue;
    const inside = [
      resolve(path).startsWith(resolve(run) + sep),
      realpathSync(path).startsWith(realpathSync(run) + sep),
    ];
    if (inside.includes(true) && !hooks.trust)
      throw new InputError(
        `${key} names code inside the run folder: ${path}. Read it, and give --trust to run it.`,
      );
    hooks.onNotice?.(`Running the module ${path}, which the run names as ${key}.`);
  }
}
