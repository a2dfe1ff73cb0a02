import { tf } from '../../../nn/tf.js';
import { Random } from '../../../random.js';
import { attackCritic, Attacker, type AttackContext, type AttackBatch } from '../../attack/attacker.js';
import { packSpans, wholeEpisode } from '../../data/batch.js';
import type { Episode } from '../../core/episode.js';
import { meanMetrics, type Metrics } from '../../learning/learner.js';
import type { Critic } from '../../ppo/critic.js';
import { joinState, type Stateful } from '../../core/state-dict.js';
import { victimSets } from '../../core/threat.js';
import { withThreatInState } from '../../networks/augment.js';
import type { BatpalSettings } from './settings.js';
import { bandOf, groupOf, pressures, RunningSeverity, severityOf, type Scale } from './severity.js';

/** A ratio never moves this far, so this is no clip at all. */
const NO_CLIP = 1e6;

/** Per type, the reference team's episodes against it, and the scale on which they are judged. */
interface ReferenceEpisodes {
  readonly episodes: readonly Episode[][];
  readonly scale: Scale;
}

/** The attackers that a team trains against, one for each type, with the critics that they share. */
export class AdversaryTypes {
  readonly attackers: Attacker[];
  readonly state: Required<Stateful>;
  private readonly teamCritic: Critic;
  private readonly referenceCritic: Critic;
  private readonly severities: RunningSeverity[];
  private readonly sets: number[][];

  constructor(
    private readonly context: AttackContext,
    private readonly batpal: BatpalSettings,
    seed: number,
  ) {
    const { types, symmetric } = batpal;
    this.sets = victimSets(context.spec.agents.length, context.settings.victims);
    this.attackers = Array.from(
      { length: types },
      (_, type) => new Attacker(context, new Random(seed, 'type', type)),
    );
    this.severities = this.attackers.map(() => new RunningSeverity(symmetric ? 1 : this.sets.length));
    this.teamCritic = attackCritic(context, types, new Random(seed, 'team critic'));
    this.referenceCritic = attackCritic(context, types, new Random(seed, 'reference critic'));
    this.state = joinState({
      ...Object.fromEntries(this.attackers.map((attacker, type) => [`attacker${type}`, attacker.state])),
      ...Object.fromEntries(this.severities.map((severity, type) => [`severity${type}`, severity])),
      teamCritic: this.teamCritic.state,
      referenceCritic: this.referenceCritic.state,
    });
  }

  /** Updates each attacker on its own episodes: by EC-PPO if the reference team's are given, and else by PPO. */
  learn(team: readonly Episode[][], reference: ReferenceEpisodes | undefined, progress: number): Metrics {
    const clip = this.batpal.clipped ? undefined : NO_CLIP;
    return tf.tidy(() => {
      const againstTeam = this.attackBatches(this.teamCritic, team, progress);
      if (reference === undefined) {
        return meanMetrics(
          this.attackers.map((attacker, type) => attacker.learn([againstTeam[type]], progress, clip)),
        );
      }
      const { scale } = reference;
      const againstReference = this.attackBatches(this.referenceCritic, reference.episodes, progress);
      const group = (episode: Episode): number => groupOf(scale, this.sets, episode);
      const metrics = this.attackers.map((attacker, type) => {
        const running = this.severities[type];
        running.observe(
          reference.episodes[type].map((episode) => ({
            group: group(episode),
            severity: severityOf(episode, scale, this.sets),
          })),
        );
        const band = bandOf(type, this.batpal.types);
        const byGroup = scale.worst.map((_, each) => pressures(running.of(each), band, this.batpal));
        const attackBatches = [
          { ...againstTeam[type], pressure: (episode: Episode) => byGroup[group(episode)].team },
          { ...againstReference[type], pressure: (episode: Episode) => byGroup[group(episode)].reference },
        ];
        const severity = running.of();
        return {
          ...attacker.learn(attackBatches, progress, clip),
          [`severity${type + 1}`]: severity,
          [`outsideBand${type + 1}`]: Math.max(band.low - severity, severity - band.high, 0),
        };
      });
      return meanMetrics(metrics);
    });
  }

  /** The advantages in each type's episodes. The critic then learns from them. */
  private attackBatches(critic: Critic, episodes: readonly Episode[][], progress: number): AttackBatch[] {
    const { spec, settings } = this.context;
    const batches = episodes.map((own) =>
      packSpans(
        own.map((episode) => wholeEpisode(withThreatInState(episode, spec.agents.length, this.batpal.types))),
      ),
    );
    const assessments = critic.assess(batches);
    // Each type's batch is a step of its own, so fewer passes give the critic as many steps as an attacker.
    for (let pass = 0; pass < settings.epochs / batches.length; pass++)
      assessments.forEach(({ fit }) => fit(progress));
    return batches.map((batch, type) => ({ batch, advantages: assessments[type].advantages }));
  }
}
