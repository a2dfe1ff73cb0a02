import { z } from 'zod';
import { isRecord } from '../../data-file.js';
import { InputError, lookUp } from '../../errors.js';
import { policyDefenceSchema, valueDefenceSchema } from '../../marl/defence/settings.js';
import { policyShape } from '../../marl/ppo/settings.js';
import { contamination } from '../../marl/uncertainty/contamination.js';
import { cressieRead } from '../../marl/uncertainty/cressie-read.js';
import { dualSchema } from '../../marl/uncertainty/dual.js';
import { expectile } from '../../marl/uncertainty/expectile.js';
import { kullbackLeibler } from '../../marl/uncertainty/kl.js';
import { noUncertainty, type SetFactory } from '../../marl/uncertainty/set.js';
import { totalVariation } from '../../marl/uncertainty/total-variation.js';
import { valueShape } from '../../marl/value/settings.js';
import { iql } from '../../mixers/iql.js';
import type { MixerFactory } from '../../mixers/mixer.js';
import { qmix, qmixSchema } from '../../mixers/qmix.js';
import { qtran, qtranSchema } from '../../mixers/qtran.js';
import { vdn } from '../../mixers/vdn.js';
import { validate } from '../../validate.js';
import { isModulePath } from './user-module.js';

export const orderSchema = z
  .number()
  .gt(1)
  .max(10)
  .default(2)
  .describe('k, of `cressie-read`. 2 is the χ² ball.');

const uncertaintySchema = z.strictObject({
  set: z
    .string()
    .default('none')
    .describe('`none`, `contamination`, `total-variation`, `kl`, `cressie-read` or `expectile`.'),
  radius: z.number().min(0).default(0.1).describe('ρ: the size of the set.'),
  order: orderSchema,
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
  defence: valueDefenceSchema.optional(),
});

export const policySchema = z.strictObject({
  name: z
    .enum(['mappo', 'ippo'])
    .describe('`mappo` has one critic on the global state, and `ippo` one per agent.'),
  ...policyShape,
  defence: policyDefenceSchema.optional(),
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
  readonly linear?: boolean;
  /** It can only reweigh outcomes that already happen, and so has no use for a floor. */
  readonly reweighs?: boolean;
  /** Its radius is a share, below 1. */
  readonly bounded?: boolean;
}

export const SETS: Readonly<Record<string, SetEntry>> = {
  none: { create: noUncertainty, linear: true },
  contamination: { create: contamination, linear: true, bounded: true },
  'total-variation': { create: totalVariation, bounded: true },
  kl: { create: kullbackLeibler, reweighs: true },
  'cressie-read': { create: cressieRead, reweighs: true },
  expectile: { create: expectile, reweighs: true, bounded: true },
};

/** `key` names the radius in the error. */
export function checkRadius(key: string, set: string, radius: number): void {
  if (SETS[set]?.bounded && radius >= 1)
    throw new InputError(`${key} cannot be ${radius}: for ${set} it must be below 1.`);
}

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
  checkRadius('algorithm.uncertainty.radius', uncertainty.set, uncertainty.radius);
  return config;
}
