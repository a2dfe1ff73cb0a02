import { parseThreats } from '../audit/threats.js';
import type { Config } from '../config/config.js';
import { isController } from '../config/controllers.js';
import type { HardenConfig } from '../config/harden-config.js';
import type { Hooks } from '../setup/open-pool.js';
import type { RolloutContext } from '../setup/rollout-context.js';
import { readTeam, TEAM_FILE } from '../storage/team-file.js';
import { attackContext } from '../training/attack-context.js';
import type { TrainingSetup } from '../training/training-types.js';
import { Hardening } from './hardening.js';
import { headStart } from './head-start.js';
import { Opponents } from './opponents.js';
import { createPupil } from './pupil.js';
import { validate } from './validation.js';

export async function hardeningSetup(
  config: Config,
  rollouts: RolloutContext,
  hooks: Hooks,
): Promise<TrainingSetup> {
  const { team, threats = [] } = config.harden as HardenConfig;
  const context = await attackContext(config.attacker, rollouts);
  const pupil = await createPupil(config, rollouts.pool.spec);
  const opponents = new Opponents(context, parseThreats(threats), config.seed);
  const trainer = new Hardening({
    config,
    pupil,
    opponents,
    validate: (stored) => validate(stored, config, hooks),
  });
  return {
    trainer,
    outputs: () => ({ [TEAM_FILE]: trainer.kept }),
    begin() {
      headStart(pupil, team, config, hooks.onNotice);
      trainer.begin(isController(team) ? undefined : readTeam(team));
    },
    dispose: () => opponents.release(),
  };
}
