import type { EnvSpec, Params } from '../../envs/env.js';
import { layoutOf, resolveParams } from '../../envs/spec.js';
import { InputError } from '../../errors.js';
import type { Adversary } from '../core/adversary.js';
import type { AttackSurface } from './surface.js';
import type { JointObservation } from '../core/team.js';
import { augmentRows } from '../networks/augment.js';
import type { Random } from '../../random.js';

export type Range = readonly [low: number, high: number];
export type Ranges = Readonly<Record<string, Range>>;

const between = ([low, high]: Range, share: number): number => Math.min(low + share * (high - low), high);
const clamp = (share: number): number => Math.min(Math.max(share, 0), 1);

/** Domain randomisation: a parameter is drawn uniformly for each episode. */
export function randomParameter(name: string, range: Range): Adversary {
  const check = (spec: EnvSpec): void => range.forEach((end) => resolveParams(spec, { [name]: end }));
  return {
    check,
    start(spec, episodes) {
      check(spec);
      return { params: episodes.map(({ random }) => ({ [name]: between(range, random.uniform()) })) };
    },
  };
}

/** Other values for some parameters from a step on. If it `repeats`, they swap back and forth at that interval. */
interface Change {
  readonly step: number;
  readonly params: Params;
  readonly repeats?: boolean;
}

/** Parameters have the values `start`, until any change. */
export function setParameters(start: Params, change?: Change): Adversary {
  const valuesAt = (step: number, { step: interval, params, repeats }: Change): Params | undefined => {
    if (step === interval) return params;
    if (!repeats || step % interval !== 0 || step === 0) return undefined;
    return (step / interval) % 2 === 1
      ? params
      : Object.fromEntries(Object.keys(params).map((name) => [name, start[name]]));
  };
  return {
    check: (spec) => [start, change?.params].forEach((params) => resolveParams(spec, params ?? {})),
    start: (_, episodes) => ({
      params: episodes.map(() => start),
      drift:
        change && (({ step }) => new Array<Params | undefined>(episodes.length).fill(valuesAt(step, change))),
    }),
  };
}

/** The ranges that parameters are to drift in: those given, checked, or else the whole of each dynamic one's. */
export function driftRanges(spec: EnvSpec, given: Ranges = {}): Ranges {
  for (const [name, range] of Object.entries(given)) {
    for (const end of range) resolveParams(spec, { [name]: end });
    if (!spec.parameters?.[name].dynamic)
      throw new InputError(`The parameter ${name} cannot change in mid-episode, so it cannot drift.`);
  }
  if (Object.keys(given).length > 0) return given;
  const dynamic = Object.entries(spec.parameters ?? {}).filter(([, range]) => range.dynamic);
  if (dynamic.length === 0)
    throw new InputError(`${spec.name} has no parameter that may change in mid-episode.`);
  return Object.fromEntries(dynamic.map(([name, { min, max }]) => [name, [min, max]]));
}

/**
 * Starts some episodes at their points ψ, [episode, parameter], where each range is scaled to run from 0 to 1. Before
 * each step it moves the points of the running ones, in place.
 */
export type Mover = (
  points: number[][],
  streams: readonly Random[],
  spec: EnvSpec,
) => (seen: JointObservation) => void;

/** Parameters start anywhere in their ranges, and are moved within them. */
export function drifting(mover: Mover, given?: Ranges): Adversary {
  return {
    check: (spec) => void driftRanges(spec, given),
    start(spec, episodes) {
      const ranges = Object.entries(driftRanges(spec, given));
      const points = episodes.map(({ random }) => ranges.map(() => random.uniform()));
      const params = (): Params[] =>
        points.map((point) =>
          Object.fromEntries(ranges.map(([name, range], i) => [name, between(range, point[i])])),
        );
      const move = mover(
        points,
        episodes.map(({ random }) => random),
        spec,
      );
      return {
        params: params(),
        drift(seen) {
          move(seen);
          return params();
        },
      };
    },
  };
}

/** Makes a mover of a rule for one parameter, which gives its next value from the last and the share of the episode gone. */
function scripted(rule: (start: number, random: Random) => (last: number, time: number) => number): Mover {
  return (points, streams, { stepLimit }) => {
    const paths = points.map((point, episode) => point.map((start) => rule(start, streams[episode])));
    return ({ running, step }) => {
      for (const episode of running)
        points[episode] = paths[episode].map((path, i) =>
          clamp(path(points[episode][i], (step + 1) / stepLimit)),
        );
    };
  };
}

export function randomWalk(stride: number): Mover {
  return scripted((_, random) => (last) => last + stride * (2 * random.uniform() - 1));
}

/** Swings from end to end, `periods` times in an episode. */
export function cosine(periods: number): Mover {
  return scripted((start, random) => {
    const phase = Math.acos(2 * start - 1) * (random.uniform() < 0.5 ? -1 : 1);
    return (_, time) => (1 + Math.cos(phase + 2 * Math.PI * periods * time)) / 2;
  });
}

/** How fast the exponential path speeds up, and the logarithmic one slows down. */
const BEND = 4;

/** From the share of the episode gone to the share of the way. */
export const PACES = {
  linear: (time: number): number => time,
  exponential: (time: number): number => Math.expm1(BEND * time) / Math.expm1(BEND),
  logarithmic: (time: number): number => Math.log1p(Math.expm1(BEND) * time) / BEND,
};

/** Reaches a corner of the box, drawn at random, at the step limit. */
export function toCorner(pace: (time: number) => number): Mover {
  return scripted((start, random) => {
    const end = random.integer(2);
    return (_, time) => start + (end - start) * pace(time);
  });
}

/** A director that sees all observations and ψ, and at each step stays or moves one parameter by `stride`. */
export function directedDrift(env: EnvSpec, ranges: Ranges, stride: number): AttackSurface {
  const { agents, observationSize } = layoutOf(env);
  const count = Object.keys(ranges).length;
  return {
    agents: [{ observationSize: agents * observationSize + count, actionCount: 2 * count + 1 }],
    observations: agents,
    adversary: (director) =>
      drifting((points, streams) => {
        const direct = director.start(streams);
        const masks = new Uint8Array(points.length * (2 * count + 1)).fill(1);
        return ({ step, running, observations }) => {
          const centred = Float32Array.from(points.flat(), (share) => 2 * share - 1);
          const inputs = augmentRows(observations, agents * observationSize, centred, count);
          const moves = direct({ step, running, observations: inputs, masks }).actions;
          for (const episode of running) {
            const [point, axis] = [points[episode], Math.floor(moves[episode] / 2)];
            if (axis < count)
              point[axis] = clamp(point[axis] + (moves[episode] % 2 === 0 ? stride : -stride));
          }
        };
      }, ranges),
  };
}
