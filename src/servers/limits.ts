/** The version and the size limits of docs/protocol.md. */
import type { EnvSpec } from '../envs/env.js';
import { layoutOf } from '../envs/spec.js';

export const PROTOCOL_VERSION = 1;

/** A client must bound a reply before it knows the spec. */
export const MAX_REPLY_BYTES = 2 ** 28;
const ENVELOPE_BYTES = 4096;
const FIGURE_BYTES = 1024;

const MIN_SNAPSHOT_BYTES = 2 ** 20;
const MAX_SNAPSHOT_BYTES = 2 ** 26;
/** A snapshot may grow in the course of an episode. */
const SNAPSHOT_GROWTH = 4;

/** How many bytes of snapshots one message may carry, for an env whose first snapshot has `firstBytes`. */
export function snapshotAllowance(firstBytes: number, maxEpisodes: number): number {
  const wanted = SNAPSHOT_GROWTH * firstBytes * maxEpisodes;
  return Math.min(Math.max(wanted, MIN_SNAPSHOT_BYTES), MAX_SNAPSHOT_BYTES);
}

/** The largest request that `maxEpisodes` episodes of this env can need, apart from the bytes of snapshots. */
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
