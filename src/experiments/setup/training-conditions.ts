import type { Ranges } from '../../marl/adversaries/parameters.js';
import type { Params } from '../../envs/env.js';
import { InputError } from '../../errors.js';
import { expandSuites, moduleKey, parseCondition, type Condition } from './conditions.js';
import type { Config } from '../config/config.js';
import { simulatorNamed } from '../config/simulators.js';
import { existsSync } from 'node:fs';
import { mapPaths, pathsIn } from '../config/config-layers.js';
import { isModulePath } from '../config/user-module.js';
import { contentsOf, type Input } from '../storage/run-inputs.js';

interface TrainingConditions {
  readonly params: Params;
  readonly ranges: Ranges;
  /** Those of `against`, by their full names. */
  readonly adversaries: Condition['adversaries'];
  /** Of GroupDR. */
  readonly groups?: Params[];
}

/** What goes wrong in every training episode. */
export async function trainingConditions({ against, env, groupDR }: Config): Promise<TrainingConditions> {
  const parse = (names: readonly string[]): Promise<Condition[]> =>
    Promise.all(names.map((name) => parseCondition(name, simulatorNamed(env.name))));
  const conditions = await parse(against);
  for (const { name, shifts, attacks } of conditions) {
    if (shifts.length > 0)
      throw new InputError(`against cannot hold "${name}", which is a setting of the env. Set it under env.`);
    if (attacks.length > 0)
      throw new InputError(`against cannot hold "${name}", which needs a frozen team. See the key batpal.`);
  }
  const groups =
    groupDR && (await parse(groupDR.groups.flatMap((name) => expandSuites(name, () => undefined))));
  const other = groups?.find(
    ({ shifts, attacks, adversaries }) => shifts.length + attacks.length + adversaries.size > 0,
  );
  if (other)
    throw new InputError(
      `groupDR.groups cannot hold "${other.name}": a group only sets parameters, as in wind=1.`,
    );
  if (groups && (groups.length < 2 || groups.length > 64))
    throw new InputError(`groupDR.groups must give 2 to 64 groups, not ${groups.length}.`);
  return {
    params: Object.assign({}, env.parameters, ...conditions.map((condition) => condition.params)),
    ranges: Object.assign({}, ...conditions.map((condition) => condition.ranges)),
    adversaries: new Map(conditions.flatMap((condition) => [...condition.adversaries])),
    groups: groups?.map((group) => group.params),
  };
}

/** What a stored run trained under, with its adversaries as keys. It runs no code, and needs no file to be there still. */
export async function trainedAgainst(
  config: Config,
  inputs: readonly Input[],
): Promise<Omit<TrainingConditions, 'adversaries'> & { keys: string[] }> {
  const paths = pathsIn({ against: config.against }).map(({ path }) => path);
  const skipped = paths.filter((path) => isModulePath(path) || !existsSync(path));
  const { against } = mapPaths({ against: config.against }, (path) =>
    skipped.includes(path) ? 'nominal' : path,
  );
  const { adversaries, ...parameters } = await trainingConditions({
    ...config,
    against: against as string[],
  });
  const modules = skipped.map((path) =>
    moduleKey(inputs.find((input) => input.path === path)?.contents ?? contentsOf(path)),
  );
  return { ...parameters, keys: [...adversaries.keys(), ...modules] };
}
