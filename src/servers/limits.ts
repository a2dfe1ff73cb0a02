/** The version and the size limits of docs/protocol.md. */
import type { EnvSpec } from '../envs/env.js';
import { layoutOf } from '../envs/spec.js';

export const PROTOCOL_VERSION = 1;

/** A client must bound a reply before it knows the spec. */
export const MAX_REPLY_BYTES = 2 ** 28;
const ENVELOPE_BYTES = 4096;
const FIGURE_BYTES = 1024;

/** The largest request that `maxEpisodes` episodes of this env can need. */
export function maxRequestBytes(spec: EnvSpec, maxEpisodes: number): number {
  const names = Object.keys(spec.parameters ?? {});
  const parameterBytes = names.reduce((total, name) => total + Buffer.byteLength(name) + 14, 0);
  return ENVELOPE_BYTES + maxEpisodes * (32 + 4 * spec.agents.length + parameterBytes);
}

/** How many episodes of this env fit in one reply. */
export function episodesPerReply(spec: EnvSpec): number {
  const { agents, observationSize, actionCount, masked } = layoutOf(spec);
  const floats = agents * observationSize + (spec.stateSize ?? 0);
  const episodeBytes = 4 * floats + (masked ? agents * actionCount : 0) + 9 + FIGURE_BYTES;
  return Math.floor((MAX_REPLY_BYTES - ENVELOPE_BYTES) / episodeBytes);
}
