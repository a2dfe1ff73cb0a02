import { deriveSeed, Random } from '../../../random.js';
import type { Adversary } from '../../core/adversary.js';
import { AgentNetwork } from '../../networks/agent-network.js';
import { Attack } from '../../attack/attack.js';
import type { AttackContext } from '../../attack/attacker.js';
import type { CalibratedDetector } from '../../attack/stealth.js';
import { takeover } from '../../adversaries/takeover.js';
import { greedy, softmax } from '../../core/action-selectors.js';
import type { Trainer, Collector, Round } from '../../learning/trainer.js';
import { returnOf, type Episode } from '../../core/episode.js';
import { learnedTeam } from '../../teams/learned-team.js';
import { meanMetrics, type Clock, type Learner } from '../../learning/learner.js';
import { joinState, numberState, type Stateful } from '../../core/state-dict.js';
import type { TeamSettings } from '../../networks/team-settings.js';
import type { Team } from '../../core/team.js';
import { victimSets } from '../../core/threat.js';
import { AdversaryTypes } from './adversary-types.js';
import { Defender, type Match } from './defender.js';
import { episodeCounts } from './episode-counts.js';
import type { BatpalSettings } from './settings.js';
import { discountedReturn, groupOf, type Scale } from './severity.js';

/** V_max and V_min are measured over this many rounds' worth of episodes. */
const MEASURING_ROUNDS = 4;

interface BatpalOptions {
  readonly context: AttackContext;
  readonly batpal: BatpalSettings;
  readonly team: TeamSettings;
  readonly seed: number;
  readonly steps: number;
  readonly episodesPerRound: number;
  /** See `DefenderOptions`. */
  readonly learner: Learner;
  /** A reference team that is already trained. */
  readonly reference?: AgentNetwork;
  /** Fixed attackers that are already trained. */
  readonly saved?: readonly AgentNetwork[];
  /** Fits the watchers of a frozen team, for stealthy fixed types. */
  detector(team: Team): Promise<CalibratedDetector>;
}

interface Stage {
  /** Of the run's steps. */
  readonly share: number;
  collect(play: Collector, clock: Clock): Promise<Round>;
  finish?(): void;
}

/**
 * BATPAL's stages: train the reference team, train the attacker that hurts it most, measure V_max and V_min, then
 * train the team and the adversary types together. Baselines leave out the stages that they do not need.
 */
export class Batpal implements Trainer {
  readonly state: Required<Stateful>;
  readonly defender: Defender;
  readonly reference: AgentNetwork;
  /** The policy of each type. */
  readonly attackers: readonly AgentNetwork[];
  private readonly referenceTeam: Team;
  private readonly types?: AdversaryTypes;
  /** Trained against the reference team: the attacker that sets V_min, or the fixed types. */
  private readonly attacks: Attack[];
  private readonly stages: Stage[];
  private readonly sets: number[][];
  /** `start` is the step at which the stage began. */
  private readonly place = { stage: 0, start: 0, rounds: 0 };
  private readonly ends: Record<string, number>;

  constructor(private readonly options: BatpalOptions) {
    const { context, batpal, team, seed, saved, learner, episodesPerRound } = options;
    const { spec, settings } = context;
    this.sets = victimSets(spec.agents.length, settings.victims);
    this.defender = new Defender({ spec, seed, team, batpal, learner, victims: settings.victims });
    this.reference =
      options.reference ?? new AgentNetwork({ spec, team, random: new Random(seed, 'reference') });
    this.referenceTeam = learnedTeam(this.reference, this.reference.team.sample ? softmax : greedy);
    const stealths = { banded: [0], free: [], fixed: saved ? [] : (batpal.stealth ?? []) }[batpal.attackers];
    const detector = (): Promise<CalibratedDetector> => options.detector(this.referenceTeam);
    this.attacks = stealths.map(
      (stealth, i) =>
        new Attack({
          ...context,
          episodesPerRound,
          team: this.referenceTeam,
          seed: deriveSeed(seed, 'attack', i),
          stealth,
          detector,
        }),
    );
    if (batpal.attackers !== 'fixed') this.types = new AdversaryTypes(context, batpal, seed);
    this.attackers =
      saved ??
      (this.types?.attackers ?? this.attacks.map((attack) => attack.attacker)).map(({ network }) => network);
    const groups = batpal.symmetric ? [[]] : this.sets;
    this.ends = { best: 0, ...Object.fromEntries(groups.map((_, group) => [`worst${group}`, 0])) };
    this.stages = this.planStages();
    this.state = joinState({
      defender: this.defender.state,
      reference: this.reference.parameters,
      ...Object.fromEntries(this.attacks.map((attack, i) => [`attack${i}`, attack.state])),
      ...Object.fromEntries((saved ?? []).map((network, i) => [`saved${i}`, network.parameters])),
      ...(this.types && { types: this.types.state }),
      place: numberState(this.place),
      ends: numberState(this.ends),
    });
  }

  get updates(): number {
    return this.options.learner.updates;
  }

  get unfinished(): boolean {
    return this.place.stage < this.stages.length - 1 || this.place.rounds === 0;
  }

  /** Absent until it has been measured, and where attackers have no bands. */
  get scale(): Scale | undefined {
    if (this.options.batpal.attackers !== 'banded' || this.place.stage < this.stages.length - 1)
      return undefined;
    const { best, ...worst } = this.ends;
    return { discount: this.options.context.settings.discount, best, worst: Object.values(worst) };
  }

  async collect(play: Collector, clock: Clock): Promise<Round> {
    const { place, stages } = this;
    const { steps } = this.options;
    const stage = stages[place.stage];
    const last = place.stage === stages.length - 1;
    const length = Math.max(last ? steps - place.start : stage.share * steps, 1);
    // Schedules start again in each stage.
    const progress = Math.min((clock.envSteps - place.start) / length, 0.999);
    const round = await stage.collect(play, { ...clock, progress });
    return {
      episodes: round.episodes,
      learn: async ({ envSteps }) => {
        const metrics = { stage: place.stage, ...(await round.learn({ envSteps, progress })) };
        place.rounds++;
        if (!last && envSteps - place.start >= length) {
          stage.finish?.();
          Object.assign(place, { stage: place.stage + 1, start: envSteps, rounds: 0 });
        }
        return metrics;
      },
    };
  }

  private planStages(): Stage[] {
    const { batpal, reference } = this.options;
    const stages: Stage[] = [];
    if (reference === undefined) {
      const finish = (): void => {
        const weights = this.defender.plainWeights();
        this.reference.parameters.load(weights);
        this.defender.loadWeights(weights);
      };
      stages.push({
        share: batpal.referenceShare,
        collect: (play, clock) => this.playAlone(play, clock),
        finish,
      });
    }
    for (const attack of this.attacks) {
      stages.push({
        share: batpal.calibrationShare / this.attacks.length,
        collect: (play) => attack.collect(play),
      });
    }
    if (batpal.attackers === 'banded') stages.push({ share: 0, collect: (play) => this.measureScale(play) });
    return [...stages, { share: 1, collect: (play, clock) => this.playTypes(play, clock) }];
  }

  private async playAlone(play: Collector, clock: Clock): Promise<Round> {
    const episodes = await play(this.defender.behaviourPolicy(clock, 'none'), this.options.episodesPerRound);
    return { episodes, learn: (after) => this.defender.learn([{ episodes, source: 'none' }], after) };
  }

  private async measureScale(play: Collector): Promise<Round> {
    const { context, episodesPerRound } = this.options;
    const { discount, victims } = context.settings;
    const groups = { worst: Object.values(this.ends).slice(1) };
    const count = MEASURING_ROUNDS * episodesPerRound;
    const worstAttacker = this.attacks[0].attacker.network;
    const clean = await play(this.referenceTeam, count);
    const adversary = takeover(learnedTeam(worstAttacker, softmax), { victims, order: 'turns' });
    const attacked = await play(
      this.referenceTeam,
      Math.ceil(count / 2) * Math.max(groups.worst.length, 2),
      adversary,
    );
    return {
      episodes: clean,
      learn: async () => {
        const ends = meanMetrics([
          ...clean.map((episode) => ({ best: discountedReturn(episode, discount) })),
          ...attacked.map((episode) => ({
            [`worst${groupOf(groups, this.sets, episode)}`]: discountedReturn(episode, discount),
          })),
        ]);
        Object.assign(this.ends, ends);
        // The worst type's band ends at this attacker, so it need not learn to do harm from scratch.
        this.attackers.at(-1)?.parameters.copyFrom(worstAttacker.parameters);
        return ends;
      },
    };
  }

  private adversary(type: number): Adversary {
    const { context, batpal } = this.options;
    const policy = learnedTeam(this.attackers[type], softmax);
    return takeover(policy, {
      victims: context.settings.victims,
      order: 'drawn',
      type,
      activity: batpal.activity,
    });
  }

  /** The team plays each type, and no attacker. Where there are bands, the reference team plays each type too. */
  private async playTypes(play: Collector, clock: Clock): Promise<Round> {
    const { batpal, episodesPerRound, seed } = this.options;
    const { defender, scale } = this;
    const random = new Random(seed, 'reveal', this.place.rounds);
    const match = async (count: number, adversary?: Adversary): Promise<Match> => {
      const source = defender.drawSource(random, clock.progress);
      return { source, episodes: await play(defender.behaviourPolicy(clock, source), count, adversary) };
    };
    const { unattacked, byType } = episodeCounts(batpal, episodesPerRound);
    // Each type's severity is measured as closely, however seldom the team meets it.
    const measured = episodeCounts({ ...batpal, worstTypeShare: undefined }, episodesPerRound).byType;
    const attacked: Match[] = [];
    const reference: Episode[][] = [];
    for (let type = 0; type < batpal.types; type++) {
      attacked.push(await match(byType[type], this.adversary(type)));
      if (scale) reference.push(await play(this.referenceTeam, measured[type], this.adversary(type)));
    }
    const matches = [await match(unattacked), ...attacked];
    const episodes = matches.flatMap((played) => played.episodes);
    return {
      episodes,
      learn: async (after) => ({
        ...this.types?.learn(
          attacked.map((played) => played.episodes),
          scale && { episodes: reference, scale },
          after.progress,
        ),
        ...(await defender.learn(matches, after)),
        ...meanMetrics(
          episodes.map((episode) => ({ [`return${(episode.threat?.type ?? -1) + 1}`]: returnOf(episode) })),
        ),
      }),
    };
  }
}
