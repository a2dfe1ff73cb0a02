import { existsSync, readdirSync } from 'node:fs';
import { join, relative } from 'node:path';
import { InputError } from '../../errors.js';
import { attackerFiles, FRESH_ATTACKS, readAttacker, savedAdversary } from '../storage/attacker-files.js';
import type { Stage } from './stage.js';
import type { SavedAttacker } from './threats.js';

/** The attackers that a run trained against, and those that `evaluate` has trained against it. */
function attackersIn(run: string): string[] {
  const fresh = join(run, FRESH_ATTACKS);
  const entries = existsSync(fresh) ? readdirSync(fresh, { withFileTypes: true }) : [];
  const folders = entries.filter((entry) => entry.isDirectory()).map(({ name }) => join(fresh, name));
  return [run, ...folders.sort()].flatMap(attackerFiles);
}

/** The run's own attackers that still fit the env, and those that the user names, which must. */
export function savedAttackers({ player, spec }: Stage, named: readonly string[]): SavedAttacker[] {
  return [...named, ...(player.training ? attackersIn(player.name) : [])].flatMap((path) => {
    let adversary;
    try {
      const stored = readAttacker(path);
      adversary = savedAdversary(stored, path);
      adversary.check?.(spec);
      return [{ name: named.includes(path) ? path : relative(player.name, path), stored }];
    } catch (error) {
      if (named.includes(path) || !(error instanceof InputError)) throw error;
      return [];
    } finally {
      adversary?.dispose();
    }
  });
}
