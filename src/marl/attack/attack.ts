import { tf } from '../../nn/tf.js';
import type { Adversary } from '../core/adversary.js';
import { returnOf } from '../core/episode.js';
import { Random } from '../../random.js';
import { packSpans, wholeEpisode } from '../data/batch.js';
import type { Trainer, Collector, Round } from '../learning/trainer.js';
import type { Critic } from '../ppo/critic.js';
import { joinState, numberState, type Stateful } from '../core/state-dict.js';
import type { PrivilegedTeam, Team } from '../core/team.js';
import { withThreatInState } from '../networks/augment.js';
import { attackCritic, Attacker, type AttackContext } from './attacker.js';
import { chargeForStandingOut, type CalibratedDetector } from './stealth.js';

/** The episodes in which each teacher is tried, and in which the best is watched. */
const AUDITION = 40;
export const LESSONS = 200;

interface AttackOptions extends AttackContext {
  readonly seed: number;
  /** The frozen team. */
  readonly team: Team | PrivilegedTeam;
  readonly episodesPerRound: number;
  /** The agents that it takes over. Unset: they are drawn for each episode. */
  readonly victims?: readonly number[];
  /** Scripted attacks. It starts as a clone of the most harmful, since from nothing it tends to settle for less. */
  readonly teachers?: readonly Adversary[];
  /** 0 for ACT, which only does harm. Above 0 for DYN, which also tries not to be noticed. */
  readonly stealth: number;
  /** Is asked only by DYN, and in every round. */
  detector(): Promise<CalibratedDetector>;
}

/** Trains one attacker against a frozen team. */
export class Attack implements Trainer {
  readonly attacker: Attacker;
  readonly state: Required<Stateful>;
  private readonly critic: Critic;
  private readonly counts = { updates: 0 };

  constructor(private readonly options: AttackOptions) {
    this.attacker = new Attacker(options, new Random(options.seed, 'attacker'));
    this.critic = attackCritic(options, 1, new Random(options.seed, 'attack critic'));
    this.state = joinState({
      attacker: this.attacker.state,
      critic: this.critic.state,
      counts: numberState(this.counts),
    });
  }

  get updates(): number {
    return this.counts.updates;
  }

  private async cloneBestTeacher(play: Collector): Promise<void> {
    const { team, teachers = [], seed } = this.options;
    let best: { teacher: Adversary; return: number } | undefined;
    for (const teacher of teachers) {
      const earned = (await play(team, AUDITION, teacher)).reduce(
        (sum, episode) => sum + returnOf(episode),
        0,
      );
      if (best === undefined || earned < best.return) best = { teacher, return: earned };
    }
    if (best) this.attacker.imitate(await play(team, LESSONS, best.teacher), new Random(seed, 'cloning'));
  }

  async collect(play: Collector): Promise<Round> {
    const { spec, team, episodesPerRound, stealth, settings, victims } = this.options;
    if (this.counts.updates === 0) await this.cloneBestTeacher(play);
    const calibrated = stealth > 0 ? await this.options.detector() : undefined;
    const episodes = await play(team, episodesPerRound, this.attacker.adversary({ victims }));
    return {
      episodes,
      learn: async ({ progress }) =>
        tf.tidy(() => {
          const charged = calibrated ? chargeForStandingOut(episodes, calibrated, stealth) : episodes;
          const batch = packSpans(
            charged.map((episode) => wholeEpisode(withThreatInState(episode, spec.agents.length, 1))),
          );
          const [{ advantages, fit }] = this.critic.assess([batch]);
          const losses = Array.from({ length: settings.epochs }, () => fit(progress));
          this.counts.updates += settings.epochs;
          return { ...this.attacker.learn([{ batch, advantages }], progress), criticLoss: losses[0] };
        }),
    };
  }
}
