import { z } from 'zod';
import { isRecord } from '../../data-file.js';
import type { EnvFactory, Env } from '../../envs/env.js';
import { InputError, lookUp } from '../../errors.js';
import { validate } from '../../validate.js';
import { simulatorNamed, SIMULATORS } from './simulators.js';
import { importFunction, isModulePath } from './user-module.js';
import { parseServerUrl } from '../../servers/server-url.js';

const seconds = z.number().positive().max(1e6);

/** The keys that say where and how an env runs, and have no effect on its episodes. */
export const connectionShape = {
  url: z
    .union([z.string(), z.array(z.string()).min(1)], {
      error: 'expected a ws:// or wss:// address, or a list of them',
    })
    .optional()
    .describe(
      'The server, or a list of servers, that runs the env. Their settings apply, not those given here.',
    ),
  servers: z
    .number()
    .int()
    .min(0)
    .max(256)
    .default(0)
    .describe('Start this many local servers. 0 runs it in-process.'),
  stepTimeoutSeconds: seconds.optional().describe('A server that takes longer over a step counts as lost.'),
  retrySeconds: seconds
    .optional()
    .describe('How long to wait when every server is away, before saving and stopping.'),
  ca: z.string().optional().describe('A PEM file of certificates to trust, for wss.'),
};

export const commonEnvSchema = z.strictObject({
  name: z
    .string()
    .optional()
    .describe('A built-in simulator, or the path of a module. Not needed with `url`.'),
  parameters: z.record(z.string(), z.number()).default({}).describe("Values for the env's parameters."),
  ...connectionShape,
});

export const moduleEnvSchema = z.strictObject({
  options: z.record(z.string(), z.unknown()).default({}).describe("Passed to a module's function."),
});

/** The common keys, and beside them the simulator's own. */
export type EnvConfig = z.output<typeof commonEnvSchema> & Readonly<Record<string, unknown>>;

function ownSchema(name: unknown): z.ZodObject {
  if (typeof name !== 'string') return z.strictObject({});
  return isModulePath(name) ? moduleEnvSchema : lookUp('env', name, SIMULATORS).schema;
}

/** The keys that belong to the simulator itself. */
export function settingsOf(env: Readonly<Record<string, unknown>>): Record<string, unknown> {
  return Object.fromEntries(
    Object.entries(env).filter(([key]) => !Object.hasOwn(commonEnvSchema.shape, key)),
  );
}

/** The others. */
export function commonOf(env: EnvConfig): z.output<typeof commonEnvSchema> {
  const entries = Object.keys(commonEnvSchema.shape).map((key) => [key, env[key]]);
  return Object.fromEntries(entries) as EnvConfig;
}

export function parseEnvConfig(value: unknown = {}): EnvConfig {
  // Checked first, so that a URL with a token in it is never repeated or stored.
  for (const url of [(value as { url?: unknown } | undefined)?.url].flat())
    if (typeof url === 'string') parseServerUrl(url);
  const path = ['env'];
  if (!isRecord(value)) throw new InputError('env must be a map of keys, as in env.name=hvac.');
  const own = ownSchema(value.name);
  // All keys are checked together first, so that a misspelt one is matched against them all.
  const all = validate(commonEnvSchema.extend(own.shape), value, { path }) as EnvConfig;
  if (all.url !== undefined && all.servers > 0) {
    throw new InputError(
      'env.url names running servers and env.servers starts new ones. Set only one of them.',
    );
  }
  return { ...all, ...validate(own, settingsOf(value), { path }) };
}

/** The env itself, wherever it is then run. */
export async function envFactory(env: EnvConfig): Promise<EnvFactory> {
  if (env.name === undefined) {
    throw new InputError(
      `Set env.name (${Object.keys(SIMULATORS).join(', ')} or a module's path), or env.url.`,
    );
  }
  const simulator = simulatorNamed(env.name);
  if (simulator) return simulator.prepare(settingsOf(env));
  const create = await importFunction<(options: unknown) => Env>(env.name, 'env');
  return () => create(env.options);
}
