import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import type { EnvSpec } from '../envs/env.js';
import { parseSpec } from '../envs/spec.js';
import { InputError } from '../errors.js';
import { AgentNetwork } from '../marl/agent-network.js';
import { greedy, softmax } from '../marl/choosers.js';
import { learnedTeam } from '../marl/learned-team.js';
import type { Arrays } from '../marl/snapshot.js';
import { teamSchema, type TeamSettings } from '../marl/team-settings.js';
import type { Team } from '../marl/team.js';
import { Random } from '../random.js';
import { validate } from '../validate.js';
import { checksum, readSafetensors, writeSafetensors } from './safetensors.js';

export const TEAM_FILE = 'team.safetensors';

/** All that a trained team needs in order to act. */
export interface StoredTeam {
  /** Of the env that it was trained on. */
  readonly spec: EnvSpec;
  readonly settings: TeamSettings;
  readonly weights: Arrays<Float32Array>;
}

export function writeTeam(run: string, { spec, settings, weights }: StoredTeam): void {
  writeSafetensors(join(run, TEAM_FILE), { arrays: weights, content: { spec, settings } });
}

/** `path` is a run folder, or its team file alone. */
export function readTeam(path: string): StoredTeam {
  const folder = existsSync(path) && statSync(path).isDirectory();
  const file = folder ? join(path, TEAM_FILE) : path;
  if (folder && !existsSync(file)) {
    throw new InputError(
      `${path} has no ${TEAM_FILE}: it is not a run, or has not reached its first checkpoint.`,
    );
  }
  const { arrays, content } = readSafetensors(file, 'team file');
  const stored = validate(z.object({ spec: z.unknown(), settings: teamSchema }), content, {
    context: `In ${file}`,
  });
  return {
    spec: parseSpec(stored.spec, file),
    settings: stored.settings,
    weights: arrays as Arrays<Float32Array>,
  };
}

export function weightsSha256({ weights }: Pick<StoredTeam, 'weights'>): string {
  return checksum(weights);
}

/** Needs a backend. `dispose` frees the weights. */
export function reviveTeam({ spec, settings, weights }: StoredTeam): { team: Team; dispose(): void } {
  const network = new AgentNetwork({ spec, team: settings, random: new Random(0) });
  network.parameters.load(weights);
  return {
    team: learnedTeam(network, settings.sample ? softmax : greedy),
    dispose: () => network.parameters.dispose(),
  };
}

/** Refuses an env whose agents are not those that a team was made for. */
export function checkTeamFits(made: EnvSpec, env: EnvSpec): void {
  const describe = ({ agents }: EnvSpec): string => {
    const kinds = agents.map(
      (agent) => `${agent.observationSize} observations and ${agent.actionCount} actions`,
    );
    return `${agents.length} agents with ${new Set(kinds).size === 1 ? kinds[0] : kinds.join(', ')}`;
  };
  if (describe(made) === describe(env)) return;
  throw new InputError(`The team is made for ${describe(made)}, but ${env.name} has ${describe(env)}.`);
}
