/** What attackers measure before they learn. */
import type { AttackContext } from '../../marl/attack/attacker.js';
import { Detector } from '../../marl/attack/detector.js';
import { measureWatch, type Watch } from '../../marl/attack/stealth.js';
import { surveyEnv } from '../../marl/attack/feature-statistics.js';
import type { PrivilegedTeam, Team } from '../../marl/core/team.js';
import { playFrom, type Arena } from '../setup/rollout-context.js';
import { DETECTOR_SHARE } from '../config/attack-config.js';
import type { Config } from '../config/config.js';

/** The survey follows from the seed, so it is taken again on resuming and needs no place in a checkpoint. */
export async function attackContext(config: Config, arena: Arena): Promise<AttackContext> {
  const { spec } = arena.pool;
  return { spec, survey: await surveyEnv(spec, playFrom(arena, 'survey').play), settings: config.attacker };
}

/** Fits a frozen team's watchers when first asked. They too follow from the seed. */
export function watchers(
  context: AttackContext,
  arena: Arena,
  steps: number,
): { of(team: Team | PrivilegedTeam): Promise<Watch>; dispose(): void } {
  let watch: Watch | undefined;
  return {
    async of(team) {
      const { play } = playFrom(arena, 'watchers');
      return (watch ??= await measureWatch(
        context,
        await Detector.fit({ ...context, team, play, steps: DETECTOR_SHARE * steps }),
        team,
        play,
      ));
    },
    dispose: () => watch?.detector.dispose(),
  };
}
