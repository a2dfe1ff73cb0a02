import { InputError } from '../../errors.js';

/** Of everything that a run folder or a sweep's folder holds. Raising it needs a migration from each earlier version, with a test. */
export const FORMAT_VERSION = 1;

export function checkFormat(version: unknown, path: string): void {
  if (Number(version) === FORMAT_VERSION) return;
  throw new InputError(
    Number(version) > FORMAT_VERSION
      ? `${path} has format ${String(version)}, and this Phalanx reads up to ${FORMAT_VERSION}. Upgrade Phalanx.`
      : `${path} was not written by Phalanx: it has no format version.`,
  );
}
