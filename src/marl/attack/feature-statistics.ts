import type { EnvSpec } from '../../envs/env.js';
import { randomScript } from '../../envs/script.js';
import { layoutOf } from '../../envs/spec.js';
import type { Team } from '../core/team.js';
import type { Collector } from '../learning/trainer.js';
import type { ScalingSettings } from '../networks/scaling.js';
import { scriptedTeam } from '../teams/scripted-team.js';

const EPISODES = 8;
/** A feature that hardly moves under random play may move under attack, so none is magnified by more than 2. */
const MIN_DEVIATION = 0.5;

/** How to standardise an env's features, for networks that cannot borrow a team's scaling. */
export interface FeatureStatistics {
  readonly observations: ScalingSettings;
  readonly states: ScalingSettings;
}

function standardising(arrays: readonly Float32Array[], width: number, least: number): ScalingSettings {
  const rows = arrays.reduce((sum, array) => sum + array.length / width, 0);
  const [means, squares] = [new Float64Array(width), new Float64Array(width)];
  for (const array of arrays) {
    array.forEach((value, i) => {
      means[i % width] += value / rows;
      squares[i % width] += value ** 2 / rows;
    });
  }
  return {
    offsets: Array.from(means, Math.fround),
    scales: Array.from(means, (mean, i) => {
      const variance = Math.max(squares[i] - mean ** 2, least ** 2);
      // What is left of a constant feature is rounding.
      return least === 0 && variance <= 1e-12 * squares[i] ? 1 : Math.fround(1 / Math.sqrt(variance));
    }),
    // Under attack an agent goes where random play never does, and huge inputs would freeze its policy.
    squashed: Array.from(means.keys()),
  };
}

/** Measures the features under random play, or about the point at which a team holds them. */
export async function measureFeatures(
  spec: EnvSpec,
  play: Collector,
  team?: Team,
): Promise<FeatureStatistics> {
  const { observationSize, stateSize, actionCount } = layoutOf(spec);
  const episodes = await play(team ?? scriptedTeam(randomScript(actionCount), spec), EPISODES);
  const least = team ? 0 : MIN_DEVIATION;
  return {
    observations: standardising(
      episodes.map((episode) => episode.observations),
      observationSize,
      least,
    ),
    states: standardising(
      episodes.map((episode) => episode.states),
      stateSize,
      least,
    ),
  };
}
