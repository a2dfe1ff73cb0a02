import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The C++ sources. This file is as deep in dist/ as in src/, so one path serves both. */
export const SOURCE_DIRECTORY = fileURLToPath(new URL('../../../native', import.meta.url));

/** Whether to build and load a separate addon that runs under AddressSanitizer. */
export function isSanitised(): boolean {
  return process.env.PHALANX_SANITISE === '1';
}

function hashSources(directory: string): string {
  const hash = createHash('sha256');
  for (const folder of [directory, join(directory, 'kernels')]) {
    for (const name of readdirSync(folder).sort()) {
      if (!/^\w+\.(cc|h)$/.test(name)) continue;
      // Git may change line ends on checkout.
      hash.update(`${name}\0${readFileSync(join(folder, name), 'utf8').replaceAll('\r', '')}\0`);
    }
  }
  return hash.digest('hex').slice(0, 16);
}

/** Where the addon belongs. Its name has the hash of the sources, so one built from others is never found. */
export function addonPath(directory: string = SOURCE_DIRECTORY): string {
  const target = `${process.platform}-${process.arch}${isSanitised() ? '-sanitised' : ''}`;
  return join(directory, 'prebuilt', target, `phalanx-${hashSources(directory)}.node`);
}
