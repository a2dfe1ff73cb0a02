/** What attackers measure before they learn. */
import type { AttackContext } from '../../marl/attack/attacker.js';
import { Detector } from '../../marl/attack/detector.js';
import { calibrateDetector, type CalibratedDetector } from '../../marl/attack/stealth.js';
import { measureFeatures } from '../../marl/attack/feature-statistics.js';
import type { PrivilegedTeam, Team } from '../../marl/core/team.js';
import { createCollector, type RolloutContext } from '../setup/rollout-context.js';
import { DETECTOR_SHARE } from '../config/attack-config.js';
import type { AttackerSettings } from '../../marl/attack/settings.js';

/** The survey follows from the seed, so it is taken again on resuming and needs no place in a checkpoint. */
export async function attackContext(
  settings: AttackerSettings,
  rollouts: RolloutContext,
): Promise<AttackContext> {
  const { spec } = rollouts.pool;
  return {
    spec,
    statistics: await measureFeatures(spec, createCollector(rollouts, 'survey').play),
    settings,
  };
}

/** Fits a frozen team's watchers when first asked. They too follow from the seed. */
export function lazyDetector(
  context: AttackContext,
  rollouts: RolloutContext,
  steps: number,
): { of(team: Team | PrivilegedTeam): Promise<CalibratedDetector>; dispose(): void } {
  let calibrated: CalibratedDetector | undefined;
  return {
    async of(team) {
      const { play } = createCollector(rollouts, 'watchers');
      return (calibrated ??= await calibrateDetector(
        context,
        await Detector.fit({ ...context, team, play, steps: DETECTOR_SHARE * steps }),
        team,
        play,
      ));
    },
    dispose: () => calibrated?.detector.dispose(),
  };
}
