/** What attackers measure before they learn. */
import { constantScript } from '../../envs/script.js';
import { layoutOf } from '../../envs/spec.js';
import { takeover } from '../../marl/adversaries/takeover.js';
import { coarseToFine, MOST_STEADY } from '../../marl/attack/planning/mutation.js';
import type { Adversary } from '../../marl/core/adversary.js';
import { scriptedTeam } from '../../marl/teams/scripted-team.js';
import { attackScripts } from '../setup/recipes.js';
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

/** The attacks that an attacker may clone. The env's scripts may suit one team and not another, so constant actions compete. */
export function teachersOf({ spec, settings: { victims } }: AttackContext): Adversary[] {
  const actions = coarseToFine(layoutOf(spec).actionCount).slice(0, MOST_STEADY);
  const constants = actions.sort((a, b) => a - b).map(constantScript);
  return [...Object.values(attackScripts(spec)), ...constants].map((script) =>
    takeover(scriptedTeam(script, spec) as Team, { victims, order: 'drawn' }),
  );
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
