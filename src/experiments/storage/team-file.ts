import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import type { EnvSpec } from '../../envs/env.js';
import type { LocalScript } from '../../envs/script.js';
import { parseSpec } from '../../envs/spec.js';
import { InputError } from '../../errors.js';
import { AgentNetwork } from '../../marl/networks/agent-network.js';
import { Belief, believingTeam } from '../../marl/trainers/batpal/belief.js';
import { greedy, softmax } from '../../marl/core/action-selectors.js';
import { learnedTeam } from '../../marl/teams/learned-team.js';
import { Residual } from '../../marl/teams/residual-team.js';
import { scriptedTeam } from '../../marl/teams/scripted-team.js';
import { joinState, type Arrays, type Stateful } from '../../marl/core/state-dict.js';
import { teamSchema } from '../../marl/networks/team-settings.js';
import type { Team } from '../../marl/core/team.js';
import { augmentSpec, augmentTeam } from '../../marl/networks/augment.js';
import { Random } from '../../random.js';
import { validate } from '../../validate.js';
import { rangesSchema } from '../config/attack-config.js';
import { boundSchema } from '../config/harden-config.js';
import { checksum, readSafetensors, writeSafetensors } from './safetensors.js';

export const TEAM_FILE = 'team.safetensors';
export const REFERENCE_FILE = 'reference.safetensors';

const count = z.number().int().min(1);
const directingSchema = z.discriminatedUnion('controls', [
  z.object({
    controls: z.literal('observations'),
    budget: z.number().min(0),
    agents: count.optional(),
    choiceCount: count,
  }),
  z.object({ controls: z.literal('actions'), victims: count }),
  z.object({ controls: z.literal('parameters'), ranges: rangesSchema, stride: z.number().min(0) }),
]);
export type Directing = z.output<typeof directingSchema>;

const contentSchema = z.object({
  spec: z.unknown(),
  settings: teamSchema,
  /** Of a team that is fed a threat code. Its weights are then named `agents/...` and `belief/...`. */
  belief: z
    .object({ source: z.enum(['learned', 'none', 'perfect']), types: count, victims: count, width: count })
    .optional(),
  /** Of a team that corrects a controller: its name or path, its file's digest, and its env's settings. */
  residual: z
    .object({
      controller: z.string(),
      sha256: z.string().optional(),
      settings: z.record(z.string(), z.unknown()),
      bound: boundSchema,
    })
    .optional(),
  /** Of a hardened team: its checkpoint's step, the env steps of its audits, and the conditions that it trained under. */
  hardened: z
    .object({ keptAt: z.number(), searchSteps: z.number(), met: z.array(z.string()).readonly() })
    .optional(),
  /** Of an attacker: how many agents it takes over. */
  victims: count.optional(),
  /** Of a director, whose `spec` is its own: what it controls, and the spec of the env that it was trained in. */
  directing: directingSchema.optional(),
  env: z.unknown().optional(),
  /** Of a reference team: the ends of the scale of severity. */
  scale: z
    .object({ discount: z.number(), best: z.number(), worst: z.array(z.number()).readonly(), victims: count })
    .optional(),
});

/** All that a trained team, or an attacker, needs in order to act. */
export interface StoredTeam extends z.output<typeof contentSchema> {
  /** Of the env that it was trained on. */
  readonly spec: EnvSpec;
  readonly weights: Arrays<Float32Array>;
}

export function storable(network: AgentNetwork, spec: EnvSpec): StoredTeam {
  return { spec, settings: network.team, weights: network.parameters.arrays() };
}

export function writeTeam(path: string, { weights, ...content }: StoredTeam): void {
  writeSafetensors(path, { arrays: weights, content });
}

/** A small network as plain JSON, for files that hold more than the network. */
export const teamJsonSchema = contentSchema.extend({
  weights: z.record(
    z.string(),
    z.object({ shape: z.array(z.number().int().min(0)), data: z.array(z.number()) }),
  ),
});
export type TeamJson = z.output<typeof teamJsonSchema>;

export function teamToJson({ weights, ...content }: StoredTeam): TeamJson {
  const plain = Object.entries(weights).map(([name, { shape, data }]) => [
    name,
    { shape, data: Array.from(data) },
  ]);
  return { ...content, weights: Object.fromEntries(plain) as TeamJson['weights'] };
}

export function teamFromJson({ weights, ...content }: TeamJson, source: string): StoredTeam {
  const typed = Object.entries(weights).map(([name, { shape, data }]) => [
    name,
    { shape, data: Float32Array.from(data) },
  ]);
  return {
    ...content,
    spec: parseSpec(content.spec, source),
    weights: Object.fromEntries(typed) as StoredTeam['weights'],
  };
}

/** `path` is a run folder, or one file of it. */
export function readTeam(path: string): StoredTeam {
  const folder = existsSync(path) && statSync(path).isDirectory();
  const file = folder ? join(path, TEAM_FILE) : path;
  if (folder && !existsSync(file)) {
    throw new InputError(
      `${path} has no ${TEAM_FILE}: it is not a training run, or has not reached its first checkpoint.`,
    );
  }
  const { arrays, content } = readSafetensors(file, 'weights file');
  const stored = validate(contentSchema, content, { context: `In ${file}` });
  return { ...stored, spec: parseSpec(stored.spec, file), weights: arrays as Arrays<Float32Array> };
}

/** The team of a run that is to be built on, which must fit the env and hold no belief. `key` names the setting. */
export function readPlainTeam(path: string, spec: EnvSpec, key: string): StoredTeam {
  const stored = fitTo(`The team in ${key}`, readTeam(path), spec);
  if (stored.residual) throw new InputError(`${key} cannot be ${path}, which only corrects a controller.`);
  if (stored.belief === undefined) return stored;
  throw new InputError(
    `${key} needs a team that was trained without adversary types, such as ${join(path, REFERENCE_FILE)}.`,
  );
}

export function weightsSha256({ weights }: Pick<StoredTeam, 'weights'>): string {
  return checksum(weights);
}

/** The same team for an env with the same agents, which may have masks where its own had none, or the reverse. */
export function fitTo<Stored extends StoredTeam>(subject: string, stored: Stored, env: EnvSpec): Stored {
  checkFits(subject, stored.spec, env);
  return { ...stored, spec: { ...stored.spec, masked: env.masked } };
}

/** The network of a team with no belief, or of an attacker. It needs a backend. */
export function reviveNetwork({ spec, settings, weights }: StoredTeam): AgentNetwork {
  const network = new AgentNetwork({ spec, team: settings, random: new Random(0) });
  network.parameters.load(weights);
  return network;
}

/** The weights of a team that is fed a threat code. */
export function believerState(agents: AgentNetwork, belief: Belief | undefined): Required<Stateful> {
  return joinState({ agents: agents.parameters, ...(belief && { belief: belief.network.parameters }) });
}

/** Needs a backend, and for a residual team its controller. `dispose` frees the weights. */
export function reviveTeam(
  stored: StoredTeam,
  controller?: (spec: EnvSpec) => LocalScript,
): { team: Team; dispose(): void } {
  const { spec, settings, belief: shape } = stored;
  const choose = settings.sample ? softmax : greedy;
  if (stored.residual) {
    if (controller === undefined)
      throw new InputError('This team corrects a controller, and cannot play without it.');
    const residual = new Residual(spec, stored.residual.bound);
    const wide = { spec: residual.spec, settings: augmentTeam(settings, spec, residual.extra) };
    const { team, dispose } = reviveTeam({ ...wide, weights: stored.weights });
    return { team: residual.team(scriptedTeam(controller(spec), spec) as Team, team), dispose };
  }
  if (shape === undefined) {
    const network = reviveNetwork(stored);
    return { team: learnedTeam(network, choose), dispose: () => network.parameters.dispose() };
  }
  const random = new Random(0);
  const extra = spec.agents.length + shape.types;
  const agents = new AgentNetwork({
    spec: augmentSpec(spec, { observation: extra, state: 0 }),
    team: augmentTeam(settings, spec, extra),
    random,
  });
  const source = shape.source === 'learned' ? new Belief(spec, settings, shape, random) : shape.source;
  const { load, dispose } = believerState(agents, typeof source === 'string' ? undefined : source);
  load(stored.weights);
  return { team: believingTeam(learnedTeam(agents, choose), spec, shape.types, source), dispose };
}

/** Refuses an env whose agents are not those that `subject`, such as "The team", was made for. */
export function checkFits(subject: string, made: EnvSpec, env: EnvSpec): void {
  const describe = ({ agents }: EnvSpec): string => {
    const kinds = agents.map(
      (agent) => `${agent.observationSize} observations and ${agent.actionCount} actions`,
    );
    return `${agents.length} agents with ${new Set(kinds).size === 1 ? kinds[0] : kinds.join(', ')}`;
  };
  if (describe(made) !== describe(env)) {
    throw new InputError(`${subject} is made for ${describe(made)}, but ${env.name} has ${describe(env)}.`);
  }
}
