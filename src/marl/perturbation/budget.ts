/** The box that an attacker may move observations in. A shift and its radii are both [episode, agent, feature]. */
import type { EnvSpec } from '../../envs/env.js';
import { layoutOf } from '../../envs/spec.js';
import type { Random } from '../../random.js';

/** `budget` times each feature's scale, and 0 for padding and for the agents that `attacked` leaves out. */
export function radiiOf(
  spec: EnvSpec,
  budget: number,
  episodes: number,
  attacked: (episode: number, agent: number) => boolean = () => true,
): Float32Array {
  const { agents, observationSize } = layoutOf(spec);
  const own = spec.agents.map((agent) =>
    new Float32Array(agent.observationSize).map((_, i) =>
      towardsZero(budget * (spec.observationScales?.[i] ?? 1)),
    ),
  );
  const radii = new Float32Array(episodes * agents * observationSize);
  for (let episode = 0; episode < episodes; episode++) {
    for (let agent = 0; agent < agents; agent++) {
      if (attacked(episode, agent)) radii.set(own[agent], (episode * agents + agent) * observationSize);
    }
  }
  return radii;
}

/** The gap between neighbouring float32s is at most this share of them. */
const SPACING = 2 ** -23;

function towardsZero(value: number): number {
  return Math.fround(value) > value ? value * (1 - SPACING) : value;
}

/** Uniform in the box. Each stream draws an equal part of it, in order. */
export function uniformShift(radii: Float32Array, streams: readonly Random[]): Float32Array {
  const shift = new Float32Array(radii.length);
  const part = radii.length / streams.length;
  streams.forEach((random, i) => {
    for (let at = i * part; at < (i + 1) * part; at++) {
      if (radii[at] > 0) shift[at] = radii[at] * (2 * random.uniform() - 1);
    }
  });
  return shift;
}

/** Adds a shift in place. Rounding never carries a feature further than its shift. */
export function applyShift(observations: Float32Array, shift: Float32Array): void {
  for (let i = 0; i < shift.length; i++) {
    const moved = Math.fround(observations[i] + shift[i]);
    if (Math.abs(moved - observations[i]) <= Math.abs(shift[i])) observations[i] = moved;
    else observations[i] += Math.sign(shift[i]) * Math.max(Math.abs(shift[i]) - SPACING * Math.abs(moved), 0);
  }
}
