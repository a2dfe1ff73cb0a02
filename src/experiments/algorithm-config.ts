import { z } from 'zod';
import { isRecord } from '../data-file.js';
import { InputError, lookUp } from '../errors.js';
import { policyShape } from '../marl/policy/settings.js';
import { contamination } from '../marl/uncertainty/contamination.js';
import { noUncertainty, type SetFactory } from '../marl/uncertainty/set.js';
import { dualSchema, totalVariation } from '../marl/uncertainty/total-variation.js';
import { valueShape } from '../marl/value/settings.js';
import { iql } from '../mixers/iql.js';
import type { MixerFactory } from '../mixers/mixer.js';
import { qmix, qmixSchema } from '../mixers/qmix.js';
import { qtran, qtranSchema } from '../mixers/qtran.js';
import { vdn } from '../mixers/vdn.js';
import { validate } from '../validate.js';
import { isModulePath } from './user-module.js';

const uncertaintySchema = z.strictObject({
  set: z.string().default('none').describe('`none`, `contamination` or `total-variation`.'),
  radius: z.number().min(0).lt(1).default(0.1).describe('ρ: the size of the set.'),
  floor: z.number().default(0).describe("m: the discounted value of the worst state, in the env's units."),
  dual: dualSchema.prefault({}),
});

export const valueSchema = z.strictObject({
  name: z.literal('value').default('value').describe('`value`, `mappo` or `ippo`.'),
  mixer: z.string().default('qmix').describe('`iql`, `vdn`, `qmix`, `qtran`, or the path of a module.'),
  uncertainty: uncertaintySchema.prefault({}),
  ...valueShape,
  qmix: qmixSchema.prefault({}),
  qtran: qtranSchema.prefault({}),
});

export const policySchema = z.strictObject({
  name: z
    .enum(['mappo', 'ippo'])
    .describe('`mappo` has one critic on the global state, and `ippo` one per agent.'),
  ...policyShape,
});

export type ValueConfig = z.output<typeof valueSchema>;
export type AlgorithmConfig = ValueConfig | z.output<typeof policySchema>;

export const ALGORITHMS = { value: valueSchema, mappo: policySchema, ippo: policySchema };

export const MIXERS: Readonly<Record<string, (config: ValueConfig) => MixerFactory>> = {
  iql,
  vdn,
  qmix: (config) => qmix(config.qmix),
  qtran: (config) => qtran(config.qtran),
};

interface SetEntry {
  create(settings: ValueConfig['uncertainty']): SetFactory;
  /** Whether W is linear in V', so that it can be chained along a sampled path, as TD(λ) does. */
  readonly linear: boolean;
}

export const SETS: Readonly<Record<string, SetEntry>> = {
  none: { create: noUncertainty, linear: true },
  contamination: { create: contamination, linear: true },
  'total-variation': { create: totalVariation, linear: false },
};

export function parseAlgorithmConfig(value: unknown = {}): AlgorithmConfig {
  if (!isRecord(value)) throw new InputError('algorithm must be a map of keys, as in algorithm.mixer=vdn.');
  const name = String(value.name ?? 'value');
  if (Object.hasOwn(MIXERS, name)) {
    throw new InputError(`${name} is a mixer. Set algorithm.name=value and algorithm.mixer=${name}.`);
  }
  const config = validate(lookUp('algorithm.name', name, ALGORITHMS), value, { path: ['algorithm'] });
  if (config.name !== 'value') return config;
  const { mixer, uncertainty, lambda } = config;
  if (!isModulePath(mixer)) lookUp('algorithm.mixer', mixer, MIXERS);
  if (!lookUp('algorithm.uncertainty.set', uncertainty.set, SETS).linear && lambda > 0) {
    throw new InputError(
      `TD(λ) would change what the set ${uncertainty.set} converges to. Set algorithm.lambda=0.`,
    );
  }
  return config;
}
