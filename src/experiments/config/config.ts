import { z } from 'zod';
import { InputError } from '../../errors.js';
import { attackerSchema } from '../../marl/attack/settings.js';
import { batpalSchema } from '../../marl/trainers/batpal/settings.js';
import { groupDrSchema } from '../../marl/trainers/group-dr.js';
import { teamSchema } from '../../marl/networks/team-settings.js';
import { validate } from '../../validate.js';
import { parseAlgorithmConfig, type AlgorithmConfig } from './algorithm-config.js';
import { attackSchema } from './attack-config.js';
import { hardenSchema } from './harden-config.js';
import { parseEnvConfig, type EnvConfig } from './env-config.js';

const count = z.number().int().min(1);
export const seedSchema = z
  .number()
  .int()
  .min(0)
  .max(2 ** 32 - 1);

export const configSchema = z.strictObject({
  preset: z.string().optional().describe('In a file: the preset, or other file, that it builds on.'),
  description: z.string().optional().describe('What the experiment is, in a line.'),
  seed: seedSchema.default(0).describe('Settles everything random in the run.'),
  steps: count.default(100_000).describe('Env steps to train for. The last round is played to its end.'),
  episodesPerRound: count
    .max(100_000)
    .default(8)
    .describe('Episodes played side by side between bouts of learning.'),
  backend: z
    .enum(['auto', 'native', 'tensorflow', 'cpu'])
    .default('auto')
    .describe('Where tensors are computed.'),
  threads: count.max(64).default(1).describe('Of the native backend. The weights do not depend on it.'),
  against: z
    .array(z.string())
    .default([])
    .describe('Conditions of every training episode: adversaries, and ranges to draw parameters from.'),
  warmStart: z.string().optional().describe("A run whose agents' weights this one starts from."),
  checkpoint: z
    .strictObject({ everySteps: count.default(100_000).describe('Env steps between checkpoints.') })
    .prefault({}),
  // Which keys these two have depends on their names.
  env: z.unknown().optional(),
  team: teamSchema.prefault({}),
  algorithm: z.unknown().optional(),
  batpal: batpalSchema.optional(),
  groupDR: groupDrSchema.optional(),
  harden: hardenSchema.optional(),
  attacker: attackerSchema.prefault({}),
  attack: attackSchema.prefault({}),
});

export type Config = Omit<z.output<typeof configSchema>, 'env' | 'algorithm'> & {
  readonly env: EnvConfig;
  readonly algorithm: AlgorithmConfig;
};

/** Checks merged settings and fills in the defaults. */
export function parseConfig(value: unknown): Config {
  const { env, team, algorithm, batpal, attacker, attack, ...rest } = validate(configSchema, value);
  const config = {
    ...rest,
    env: parseEnvConfig(env),
    team,
    algorithm: parseAlgorithmConfig(algorithm),
    batpal,
    attacker,
    attack,
  };
  if (config.algorithm.name === 'value' && team.sample) {
    throw new InputError('team.sample needs a policy to draw from, and a value learner has none.');
  }
  if (batpal && config.groupDR)
    throw new InputError('batpal and groupDR each plan the whole run. Set only one of them.');
  return config;
}
