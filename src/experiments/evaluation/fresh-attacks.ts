import { createHash } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { EnvSpec } from '../../envs/env.js';
import { attackConfig } from '../training/attack.js';
import { FRESH_ATTACKS, readAttacker } from '../storage/attacker-files.js';
import type { Config } from '../config/config.js';
import type { LoadedTeam } from '../setup/loaded-team.js';
import { mapPaths } from '../config/config-layers.js';
import { contentsOf } from '../storage/run-inputs.js';
import { holdsRun } from '../storage/run-folder.js';
import type { StoredTeam } from '../storage/team-file.js';
import { resumeWith, startTraining } from '../training/run.js';
import type { TrainingHooks } from '../training/training-loop.js';

/** Trains an attacker of this kind against the team, in the env of `setting`. A run keeps it for the next time. */
export async function freshAttacker(
  player: LoadedTeam,
  kind: string,
  setting: Config,
  spec: EnvSpec,
  hooks: TrainingHooks,
): Promise<StoredTeam> {
  const config = attackConfig(player.name, kind, setting, spec.stepLimit, { seed: setting.seed });
  const own = { ...hooks, onNotice: undefined };
  if (player.training === undefined) {
    const out = mkdtempSync(join(tmpdir(), 'phalanx-attack-'));
    try {
      return readAttacker((await startTraining(config, kind, { ...own, out })).run);
    } finally {
      rmSync(out, { recursive: true, force: true });
    }
  }
  const same = {
    ...config,
    env: { ...config.env, url: 0, servers: 0 },
    backend: 0,
    threads: 0,
    attack: { ...config.attack, team: 0 },
  };
  const known = mapPaths(same, (path) => JSON.stringify(contentsOf(path) ?? path));
  const hash = createHash('sha256').update(JSON.stringify([player.training.weightsSha256, spec, known]));
  const run = join(player.name, FRESH_ATTACKS, `${kind}-${hash.digest('hex').slice(0, 12)}`);
  if (holdsRun(run)) await resumeWith(run, config, own);
  else await startTraining(config, kind, { ...own, out: run });
  return readAttacker(run);
}
