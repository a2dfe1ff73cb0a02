import type { EnvSpec } from '../../../envs/env.js';
import { layoutOf } from '../../../envs/spec.js';
import { createOptimiser } from '../../../nn/optimiser.js';
import { Random } from '../../../random.js';
import type { Episode } from '../../core/episode.js';
import { meanMetrics, type Clock, type Learner, type Metrics } from '../../learning/learner.js';
import { learningRateAt } from '../../learning/optimisation.js';
import { joinState, type Arrays, type Stateful } from '../../core/state-dict.js';
import type { TeamSettings } from '../../networks/team-settings.js';
import type { Team } from '../../core/team.js';
import { threatCode } from '../../core/threat.js';
import { resizeObservations, augmentRows, withThreatInState } from '../../networks/augment.js';
import { Belief, believingTeam, namesVictims, type BeliefSource } from './belief.js';
import type { BatpalSettings } from './settings.js';

interface DefenderOptions {
  readonly spec: EnvSpec;
  readonly seed: number;
  readonly team: TeamSettings;
  readonly batpal: BatpalSettings;
  readonly victims: number;
  /** Any learner, made for the env with a threat code after each observation and after the state. */
  readonly learner: Learner;
}

/** Episodes against one type, or against none, and what the team was fed in them. */
export interface Match {
  readonly episodes: Episode[];
  readonly source: BeliefSource;
}

/** A team that learns to act on a belief about who has been taken over. */
export class Defender {
  /** Absent unless it is learned. */
  readonly belief?: Belief;
  readonly state: Required<Stateful>;
  private readonly optimiser?: ReturnType<typeof createOptimiser>;

  constructor(private readonly options: DefenderOptions) {
    const { spec, seed, team, batpal, victims, learner } = options;
    const parts: Record<string, Stateful> = { learner: learner.state };
    if (batpal.belief.source === 'learned') {
      this.belief = new Belief(
        spec,
        team,
        { types: batpal.types, victims, width: batpal.belief.width },
        new Random(seed, 'belief'),
      );
      this.optimiser = createOptimiser([this.belief.network.parameters], batpal.belief.optimiser);
      Object.assign(parts, { belief: this.belief.network.parameters, beliefOptimiser: this.optimiser });
    }
    this.state = joinState(parts);
  }

  /** What to feed the team in a match. Early on it is often the truth, while the belief is still poor. */
  drawSource(random: Random, progress: number): BeliefSource {
    const { source, reveal } = this.options.batpal.belief;
    if (this.belief === undefined) return source === 'perfect' ? source : 'none';
    return random.uniform() * reveal > progress ? 'perfect' : this.belief;
  }

  behaviourPolicy(clock: Clock, source: BeliefSource): Team {
    const { spec, batpal, learner } = this.options;
    return believingTeam(learner.behaviourPolicy(clock), spec, batpal.types, source);
  }

  /** The weights of the plain team that it is when it believes in no attack. */
  plainWeights(): Arrays<Float32Array> {
    const [plain, wide] = this.observationSizes();
    return resizeObservations(
      this.options.learner.network.parameters.arrays(),
      this.options.team.inputs.history,
      wide,
      plain,
    );
  }

  /** Starts from a plain team's weights, on which a belief has no effect yet. */
  loadWeights(weights: Arrays<Float32Array>): void {
    this.options.learner.loadWeights(
      resizeObservations(weights, this.options.team.inputs.history, ...this.observationSizes()),
    );
  }

  /** The team learns with the codes that it was fed, as constants. Its critic or mixer sees the true threat. */
  async learn(matches: readonly Match[], clock: Clock): Promise<Metrics> {
    const { spec, batpal, learner } = this.options;
    const { agents, observationSize } = layoutOf(spec);
    const episodes = matches.flatMap((match) => match.episodes);
    const attacked = episodes.some((episode) => episode.threat);
    const beliefs =
      attacked || matches.some(({ source }) => source === this.belief)
        ? this.belief?.along(episodes)
        : undefined;
    const sources = matches.flatMap((match) => match.episodes.map(() => match.source));
    const wide = episodes.map((episode, i): Episode => {
      const truth = threatCode(episode.threat, agents, batpal.types);
      const fed =
        sources[i] === 'perfect'
          ? truth
          : sources[i] === 'none'
            ? truth.map(() => 0)
            : (beliefs?.[i] as Float32Array);
      return {
        ...withThreatInState(episode, agents, batpal.types),
        observations: augmentRows(episode.observations, observationSize, fed, truth.length),
      };
    });
    const accuracy = (beliefs ?? []).map((along, i) => ({
      [`beliefAccuracy${(episodes[i].threat?.type ?? -1) + 1}`]: namesVictims(episodes[i], along, agents),
    }));
    return {
      ...(await learner.learn(wide, clock)),
      ...meanMetrics([...accuracy, ...(beliefs ? this.fitBelief(episodes, clock) : [])]),
    };
  }

  private fitBelief(episodes: readonly Episode[], { progress }: Clock): Metrics[] {
    const { belief, optimiser } = this;
    if (!belief || !optimiser) return [];
    const settings = this.options.batpal.belief;
    const parts = Math.min(settings.updates, episodes.length);
    return Array.from({ length: parts }, (_, part) => {
      const loss = (): ReturnType<Belief['loss']> =>
        belief.loss(episodes.filter((_, i) => i % parts === part));
      return {
        beliefLoss: optimiser.minimise('belief loss', learningRateAt(settings.optimiser, progress), loss)
          .loss,
      };
    });
  }

  private observationSizes(): [plain: number, wide: number] {
    return [
      layoutOf(this.options.spec).observationSize,
      this.options.learner.network.adapter.layout.observationSize,
    ];
  }
}
