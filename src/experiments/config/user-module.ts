import { existsSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { InputError, messageOf } from '../../errors.js';

export function isModulePath(name: string): boolean {
  return /\.[cm]?[jt]s$/.test(name);
}

/** The function that a user's module exports by default. `kind` names the module in errors. */
export async function importFunction<F>(path: string, kind: string): Promise<F> {
  if (!existsSync(path)) throw new InputError(`The ${kind} module ${path} does not exist.`);
  const loaded: { default?: unknown } = await import(pathToFileURL(path).href).catch((error: unknown) => {
    throw new InputError(`Cannot load the ${kind} module ${path}: ${messageOf(error).split('\n')[0]}`);
  });
  if (typeof loaded.default !== 'function') {
    throw new InputError(
      `The ${kind} module ${path} must export, as its default, a function that makes the ${kind}.`,
    );
  }
  return loaded.default as F;
}
