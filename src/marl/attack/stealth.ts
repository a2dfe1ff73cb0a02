import { randomScript } from '../../envs/script.js';
import { layoutOf } from '../../envs/spec.js';
import type { Collector } from '../learning/trainer.js';
import { returnOf, type Episode } from '../core/episode.js';
import { scriptedTeam } from '../teams/scripted-team.js';
import type { PrivilegedTeam, Team } from '../core/team.js';
import type { AttackContext } from './attacker.js';
import type { Detector } from './detector.js';
import { takeover } from '../adversaries/takeover.js';

const EPISODES = 60;
/** Stands in for the harm of a random victim where that is lost in noise, as a share of the size of the rewards. */
const MIN_HARM = 0.05;

/** What a stealthy attacker knows of those who watch it. */
export interface CalibratedDetector {
  readonly detector: Detector;
  /** The reward per unit of normality at which a victim that acts at random would gain nothing. */
  readonly breakEven: number;
}

const sum = (values: ArrayLike<number> & Iterable<number>): number =>
  [...values].reduce((total, value) => total + value, 0);

/** Puts normality on the scale of a task's rewards, so that one stealth setting suits every task. */
export async function calibrateDetector(
  { spec, settings }: AttackContext,
  detector: Detector,
  team: Team | PrivilegedTeam,
  play: Collector,
): Promise<CalibratedDetector> {
  const random = scriptedTeam(randomScript(layoutOf(spec).actionCount), spec) as Team;
  const clean = await play(team, EPISODES);
  const attacked = await play(
    team,
    EPISODES,
    takeover(random, { victims: settings.victims, order: 'turns' }),
  );
  const size = sum(attacked.map((episode) => sum(episode.rewards.map(Math.abs))));
  const harm = Math.max(sum(clean.map(returnOf)) - sum(attacked.map(returnOf)), MIN_HARM * size);
  return { detector, breakEven: harm / Math.max(-sum(detector.normality(attacked).map(sum)), 1) };
}

/** The episodes with the reward r − λ·Σz, which a DYN attacker lowers. λ is `stealth` times the break-even weight. */
export function chargeForStandingOut(
  episodes: readonly Episode[],
  { detector, breakEven }: CalibratedDetector,
  stealth: number,
): Episode[] {
  return detector.normality(episodes).map((z, i) => {
    const rewards = episodes[i].rewards.slice();
    const agents = z.length / rewards.length;
    z.forEach((value, entry) => (rewards[Math.floor(entry / agents)] -= stealth * breakEven * value));
    return { ...episodes[i], rewards };
  });
}
