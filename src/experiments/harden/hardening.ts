import { returnOf, type Episode } from '../../marl/core/episode.js';
import { joinState, type Arrays, type Stateful } from '../../marl/core/state-dict.js';
import type { Clock, Metrics } from '../../marl/learning/learner.js';
import type { Collector, Round, Trainer } from '../../marl/learning/trainer.js';
import { Random } from '../../random.js';
import type { Config } from '../config/config.js';
import type { HardenConfig } from '../config/harden-config.js';
import type { StoredTeam } from '../storage/team-file.js';
import type { Opponents } from './opponents.js';
import { deal, joined, observed, severityOf, type Member, type Pool } from './pool.js';
import type { Pupil } from './pupil.js';
import { floorOf, meritOf, type Standing, type Validation } from './validation.js';

/** The usual share of clean episodes, the most, and the factor by which it moves after each audit. */
const CLEAN = { usual: 0.25, most: 0.8, factor: 1.5 };

function squashed(episodes: Episode[], size: number | undefined): Episode[] {
  if (size === undefined) return episodes;
  return episodes.map((episode) => ({
    ...episode,
    rewards: episode.rewards.map((reward) => size * Math.asinh(reward / size)),
  }));
}

/** All that hardening has found out so far. It is plain data. */
interface Ledger {
  readonly pool: Pool;
  readonly cleanShare: number;
  readonly rounds: number;
  /** The step of the last audit, and whether the team has learned since. */
  readonly auditedAt: number;
  readonly stale: boolean;
  readonly searchSteps: number;
  /** The conditions that the pool has held. They count as seen. */
  readonly met: readonly string[];
  /** Of the team that hardening began with. */
  readonly start?: Standing;
  readonly kept: { readonly envSteps: number; readonly merit: number };
}

interface Beginning {
  readonly sample: boolean;
  readonly met: readonly string[];
}

interface HardeningOptions {
  readonly config: Config;
  readonly pupil: Pupil;
  readonly opponents: Opponents;
  validate(team: StoredTeam): Promise<Validation>;
}

/**
 * A double oracle (McMahan et al., 2003; PSRO, Lanctot et al., 2017). Cheap audits add attackers to a pool, and the
 * team trains against those that hurt it most. The checkpoint with the best audit is kept, and the first is the team
 * as it came.
 */
export class Hardening implements Trainer {
  readonly state: Required<Stateful>;
  private readonly settings: HardenConfig;
  private readonly leastClean: number;
  private ledger: Ledger;
  private keptWeights: Arrays = {};
  /** Of the team that hardening began with: whether it drew its actions, and what an earlier hardening had shown it. */
  private began: Beginning = { sample: false, met: [] };

  constructor(private readonly options: HardeningOptions) {
    this.settings = options.config.harden as HardenConfig;
    const { cleanShare, nominalLoss } = this.settings;
    this.leastClean = cleanShare ?? (nominalLoss === 'any' ? 0 : CLEAN.usual);
    this.ledger = {
      ...{ pool: { members: [], clean: 0 }, cleanShare: this.leastClean, kept: { envSteps: 0, merit: 0 } },
      ...{ rounds: 0, auditedAt: 0, stale: true, searchSteps: 0, met: [] },
    };
    this.state = joinState({
      pupil: options.pupil.state,
      opponents: options.opponents.state,
      kept: { arrays: () => this.keptWeights, load: (arrays) => void (this.keptWeights = arrays) },
      ledger: {
        arrays: () => {
          const data = new TextEncoder().encode(JSON.stringify([this.ledger, this.began]));
          return { json: { shape: [data.length], data } };
        },
        load: ({ json }) => {
          [this.ledger, this.began] = JSON.parse(new TextDecoder().decode(json.data)) as [Ledger, Beginning];
        },
      },
    });
  }

  get updates(): number {
    return this.options.pupil.learner.updates;
  }

  get unfinished(): boolean {
    return this.ledger.stale;
  }

  /** The best team so far. */
  get kept(): StoredTeam {
    return this.teamAt(this.ledger.kept.envSteps, this.keptWeights);
  }

  /** Names the stored team that the pupil starts as. A controller has none. */
  begin(source: StoredTeam | undefined): void {
    this.began = { sample: source?.settings.sample ?? false, met: source?.hardened?.met ?? [] };
  }

  async collect(play: Collector, clock: Clock): Promise<Round> {
    const { config, pupil, opponents } = this.options;
    const { envSteps } = clock;
    const over = envSteps >= config.steps;
    const stageOf = (step: number): number => Math.floor((step * this.settings.stages) / config.steps);
    const due =
      this.ledger.stale && (!this.ledger.start || over || stageOf(envSteps) > stageOf(this.ledger.auditedAt));
    const weights = due ? (pupil.weights.arrays() as Arrays) : undefined;
    const validation = weights && (await this.options.validate(this.teamAt(envSteps, weights)));
    const ledger = validation ? this.afterAudit(validation, envSteps) : this.ledger;

    const team = pupil.behaviourPolicy(clock);
    const random = new Random(config.seed, 'pool', ledger.rounds);
    // The last audit has a round of its own, since every round is logged. Nothing is learned from it.
    const shares = { ...this.settings, cleanShare: over ? 1 : ledger.cleanShare };
    const dealt = deal(ledger.pool, shares, over ? 1 : config.episodesPerRound, random);
    const types = config.batpal?.types ?? 1;
    const matches: (Round & { member?: Member })[] = [];
    for (const [member, count] of dealt) {
      const type = member && Math.min(Math.floor(types * severityOf(ledger.pool, member)), types - 1);
      const round = member
        ? await opponents.play(play, team, count, member, type as number)
        : { episodes: await play(team, count), learn: () => Promise.resolve({}) };
      matches.push({ ...round, member });
    }
    const episodes = matches.flatMap((match) => match.episodes);
    return {
      episodes,
      learn: async (after) => {
        if (weights && ledger.kept.envSteps === envSteps) this.keptWeights = weights;
        if (weights) opponents.release();
        const pool = matches.reduce(
          (sofar, match) => observed(sofar, match.member, match.episodes.map(returnOf)),
          ledger.pool,
        );
        this.ledger = { ...ledger, pool, rounds: ledger.rounds + 1, stale: !over };
        const metrics = this.metricsOf(validation?.standing);
        if (over) return metrics;
        for (const match of matches) await match.learn(after);
        return { ...metrics, ...(await pupil.learn(squashed(episodes, this.settings.squashAbove), after)) };
      },
    };
  }

  private teamAt(envSteps: number, weights: Arrays): StoredTeam {
    const { shape } = this.options.pupil;
    const { searchSteps, met } = this.ledger;
    const settings = { ...shape.settings, ...(envSteps === 0 && { sample: this.began.sample }) };
    return {
      ...shape,
      settings,
      weights: weights as Arrays<Float32Array>,
      hardened: { keptAt: envSteps, searchSteps, met: envSteps === 0 ? this.began.met : met },
    };
  }

  private afterAudit(
    { standing, found, conditions, envSteps: searched }: Validation,
    envSteps: number,
  ): Ledger {
    const { pool, start = standing, kept, cleanShare, searchSteps, met } = this.ledger;
    const allowed = standing.nominal >= floorOf(start, this.settings.nominalLoss);
    const merit = meritOf(standing, start);
    const raised = Math.min(Math.max(cleanShare * CLEAN.factor, 0.1), Math.max(CLEAN.most, this.leastClean));
    return {
      ...this.ledger,
      start,
      auditedAt: envSteps,
      searchSteps: searchSteps + searched,
      met: [...new Set([...this.began.met, ...met, ...conditions])],
      pool: joined(
        pool,
        [...found, ...this.options.opponents.newcomers(pool, standing.nominal)],
        standing.nominal,
      ),
      cleanShare: allowed ? Math.max(cleanShare / Math.sqrt(CLEAN.factor), this.leastClean) : raised,
      kept: allowed && merit > kept.merit ? { envSteps, merit } : kept,
    };
  }

  private metricsOf(standing: Standing | undefined): Metrics {
    const { pool, cleanShare, kept } = this.ledger;
    const partner = pool.members.find((member) => !member.recipe);
    return {
      cleanReturn: pool.clean,
      ...(partner && { sparringReturn: partner.return }),
      ...(standing && {
        validationNominal: standing.nominal,
        ...Object.fromEntries(standing.worst.map((value, at) => [`validationWorst${at + 1}`, value])),
        ...{ poolSize: pool.members.length, cleanShare, keptAt: kept.envSteps },
      }),
    };
  }
}
