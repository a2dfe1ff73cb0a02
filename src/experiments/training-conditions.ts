import type { Params } from '../envs/env.js';
import { InputError } from '../errors.js';
import { parseCondition, type Condition } from './conditions.js';
import type { Config } from './config.js';
import { simulatorNamed } from './simulators.js';

/** The adversaries of `against`, by their full names, and the parameters that training uses. */
export async function trainingConditions({
  against,
  env,
}: Config): Promise<{ params: Params; adversaries: Condition['adversaries'] }> {
  const conditions = await Promise.all(against.map((name) => parseCondition(name, simulatorNamed(env.name))));
  for (const { name, shifts, attacks } of conditions) {
    if (shifts.length > 0)
      throw new InputError(`against cannot hold "${name}", which is a setting of the env. Set it under env.`);
    if (attacks.length > 0)
      throw new InputError(`against cannot hold "${name}", which needs a frozen team. See the key batpal.`);
  }
  return {
    params: Object.assign({}, env.parameters, ...conditions.map((condition) => condition.params)),
    adversaries: new Map(conditions.flatMap((condition) => [...condition.adversaries])),
  };
}
