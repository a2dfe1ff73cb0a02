import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { mean } from '../../statistics/statistics.js';
import type { Adversary } from '../../marl/core/adversary.js';
import { severityOf, typeOfSeverity } from '../../marl/trainers/batpal/severity.js';
import { victimSets } from '../../marl/core/threat.js';
import { createCollector, type RolloutContext } from '../setup/rollout-context.js';
import { fitTo, readTeam, REFERENCE_FILE, reviveTeam } from '../storage/team-file.js';

const EPISODES = 200;

/** The severity of a condition's adversaries on a run's scale, if the run has one. */
async function measureSeverity(run: string, rollouts: RolloutContext): Promise<number | undefined> {
  const path = join(run, REFERENCE_FILE);
  const reference = existsSync(path) ? readTeam(path) : undefined;
  const scale = reference?.scale;
  if (!reference || !scale) return undefined;
  const { team, dispose } = reviveTeam(fitTo('The reference team', reference, rollouts.pool.spec));
  const episodes = await createCollector(rollouts, 'severity').play(team, EPISODES).finally(dispose);
  const sets = victimSets(reference.spec.agents.length, scale.victims);
  return mean(episodes.map((episode) => severityOf(episode, scale, sets)));
}

/**
 * A condition's adversaries, with the type that an informed team is told: the one that it trained against, or else
 * the band of their measured severity.
 */
export async function discloseType(
  run: string,
  types: number,
  trained: number | undefined,
  rollouts: RolloutContext,
): Promise<Adversary[]> {
  const type =
    trained ?? typeOfSeverity((types > 1 ? await measureSeverity(run, rollouts) : undefined) ?? 1, types);
  return rollouts.adversaries.map((adversary) => ({
    start(spec, episodes) {
      const interference = adversary.start(spec, episodes);
      const threats = interference.threats?.map((threat) => threat && { ...threat, type });
      return Object.create(interference, { threats: { value: threats } }) as typeof interference;
    },
  }));
}
