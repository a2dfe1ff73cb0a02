/**
 * Extra features reach an ordinary learner as a wider env: a belief as more of each observation, and the true
 * threat as more of the state. So no learner needs to know what they mean.
 */
import type { EnvSpec } from '../../envs/env.js';
import { layoutOf } from '../../envs/spec.js';
import { copy } from '../core/copy.js';
import type { Episode } from '../core/episode.js';
import { resolveScaling, type ScalingSettings } from './scaling.js';
import type { Arrays } from '../core/state-dict.js';
import type { TeamSettings } from './team-settings.js';
import { threatCode } from '../core/threat.js';

export function augmentSpec(
  spec: EnvSpec,
  extra: { readonly observation: number; readonly state: number },
): EnvSpec {
  const { observationSize, stateSize } = layoutOf(spec);
  return {
    ...spec,
    agents: spec.agents.map((agent) => ({ ...agent, observationSize: observationSize + extra.observation })),
    stateSize: stateSize + extra.state,
    // What is added is no sensor, so nothing can perturb it.
    observationScales: Array.from({ length: observationSize + extra.observation }, (_, i) =>
      i < observationSize ? (spec.observationScales?.[i] ?? 1) : 0,
    ),
  };
}

/** The same scaling, for rows with `extra` more features, which it leaves as they are. */
export function augmentScaling<S extends ScalingSettings>(
  settings: S,
  key: string,
  features: number,
  extra: number,
): S {
  const scaling = resolveScaling(settings, { key, features, columns: features + extra });
  return {
    ...settings,
    offsets: scaling ? [...scaling.offsets] : 0,
    scales: scaling ? [...scaling.scales] : 1,
  };
}

export function augmentTeam(team: TeamSettings, spec: EnvSpec, extra: number): TeamSettings {
  return {
    ...team,
    inputs: augmentScaling(team.inputs, 'team.inputs', layoutOf(spec).observationSize, extra),
  };
}

/** Appends `extra` entries to each row of `width`. `extras` has them for each row, or once for all. */
export function augmentRows(
  rows: Float32Array,
  width: number,
  extras: Float32Array,
  extra: number,
): Float32Array {
  const count = rows.length / width;
  const wide = new Float32Array(count * (width + extra));
  for (let row = 0; row < count; row++) {
    copy(rows, row * width, wide, row * (width + extra), width);
    copy(extras, (row * extra) % extras.length, wide, row * (width + extra) + width, extra);
  }
  return wide;
}

/** The episode as a critic or a mixer sees it: each state is followed by the code of its true threat. */
export function withThreatInState(episode: Episode, agents: number, types: number): Episode {
  const code = threatCode(episode.threat, agents, types);
  return {
    ...episode,
    states: augmentRows(episode.states, episode.states.length / (episode.length + 1), code, code.length),
  };
}

/** A team's weights, for observations of another size. Added features start with no effect. */
export function resizeObservations(
  weights: Arrays<Float32Array>,
  history: number,
  from: number,
  to: number,
): Arrays<Float32Array> {
  const [[name, { shape, data }]] = Object.entries(weights);
  const [groups, inputs, outputs] = shape;
  const resized = inputs + history * (to - from);
  const target = new Float32Array(groups * resized * outputs);
  for (let group = 0; group < groups; group++) {
    for (let age = 0; age <= history; age++) {
      // After the observations come the inputs that are not features of them.
      const rows = age < history ? Math.min(from, to) : inputs - history * from;
      copy(
        data,
        (group * inputs + age * from) * outputs,
        target,
        (group * resized + age * to) * outputs,
        rows * outputs,
      );
    }
  }
  return { ...weights, [name]: { shape: [groups, resized, outputs], data: target } };
}
