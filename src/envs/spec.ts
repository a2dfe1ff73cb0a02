import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { InputError, lookUp } from '../errors.js';
import { validate } from '../validate.js';
import type { EnvSpec, Params } from './env.js';

const size = (max: number): z.ZodNumber => z.number().int().min(1).max(max);
const text = z.string().max(1000);

const parameterSchema = z
  .strictObject({
    default: z.number(),
    min: z.number(),
    max: z.number(),
    dynamic: z.boolean().optional(),
    description: text.optional(),
  })
  .refine((range) => range.min <= range.default && range.default <= range.max, {
    error: 'the default must lie between min and max',
  });

const specSchema: z.ZodType<EnvSpec> = z.strictObject({
  name: text.min(1),
  version: z.number().int().min(0),
  agents: z
    .array(z.strictObject({ observationSize: size(2 ** 24), actionCount: size(2 ** 16) }))
    .min(1)
    .max(1024),
  stateSize: size(2 ** 24).optional(),
  stepLimit: size(10_000_000),
  masked: z.boolean().optional(),
  deterministic: z.boolean().optional(),
  parameters: z.record(text, parameterSchema).optional(),
  score: z
    .strictObject({ zero: z.number(), one: z.number() })
    .refine(({ zero, one }) => zero < one, { error: 'zero must be below one' })
    .optional(),
  observationScales: z.array(z.number().min(0)).optional(),
  labels: z.record(text, text).optional(),
});

/** Checks a spec that came from a user's module, a server or a stored run. */
export function parseSpec(value: unknown, source: string): EnvSpec {
  return validate(specSchema, value, { path: ['spec'], context: `In ${source}` });
}

/** The first key on which two specs differ. */
export function specDifference(a: EnvSpec, b: EnvSpec): keyof EnvSpec | undefined {
  const keys = Object.keys({ ...a, ...b }) as (keyof EnvSpec)[];
  return keys.find((key) => !isDeepStrictEqual(a[key], b[key]));
}

/** The sizes of an env's data once every agent is padded to the largest. */
export interface Layout {
  readonly agents: number;
  readonly observationSize: number;
  readonly actionCount: number;
  readonly stateSize: number;
  /** Whether any action is ever illegal, be it only as padding. */
  readonly masked: boolean;
}

export function layoutOf(spec: EnvSpec): Layout {
  const agents = spec.agents.length;
  const observationSize = Math.max(...spec.agents.map((agent) => agent.observationSize));
  const actionCount = Math.max(...spec.agents.map((agent) => agent.actionCount));
  return {
    agents,
    observationSize,
    actionCount,
    stateSize: spec.stateSize ?? agents * observationSize,
    masked: spec.masked === true || spec.agents.some((agent) => agent.actionCount < actionCount),
  };
}

/** Every parameter of the env: the `given` values, checked, and the defaults of the rest. */
export function resolveParams(spec: EnvSpec, given: Params = {}): Params {
  const ranges = spec.parameters ?? {};
  const params = Object.fromEntries(Object.entries(ranges).map(([name, range]) => [name, range.default]));
  for (const [name, value] of Object.entries(given)) {
    const { min, max } = lookUp(`${spec.name} parameter`, name, ranges);
    if (!(value >= min && value <= max)) {
      throw new InputError(`The parameter ${name} cannot be ${value}: it must be from ${min} to ${max}.`);
    }
    params[name] = value;
  }
  return params;
}

/** Applies a change in mid-episode, which only dynamic parameters allow. */
export function changeParams(spec: EnvSpec, current: Params, changes: Params): Params {
  const params = resolveParams(spec, { ...current, ...changes });
  for (const [name, range] of Object.entries(spec.parameters ?? {})) {
    if (params[name] !== current[name] && range.dynamic !== true) {
      throw new InputError(`The parameter ${name} cannot change in mid-episode.`);
    }
  }
  return params;
}

/** An env's labels as a phrase, such as "city tucson, weather real". */
export function describeLabels(labels: Readonly<Record<string, string>> = {}): string {
  return Object.entries(labels)
    .map((entry) => entry.join(' '))
    .join(', ');
}
