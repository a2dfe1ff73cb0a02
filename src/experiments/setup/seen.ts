import { isDeepStrictEqual } from 'node:util';
import type { Range, Ranges } from '../../marl/adversaries/parameters.js';
import type { EnvSpec, Params } from '../../envs/env.js';
import { sameContents, type Contents } from '../storage/run-inputs.js';

/** Starts the key of an adversary that only draws a parameter from its range. */
export const DRAWN = 'drawn:';

/** Settings that are compared through the env's labels, as are those that share a label's name. */
const LABELLED = ['weatherDir', 'cities', 'cityIndex'];

/** What a team meets in an episode. */
export interface World {
  readonly spec: EnvSpec;
  /** The simulator's settings. A server's are not known. */
  readonly settings?: Readonly<Record<string, unknown>>;
  /** The contents of the files that the env is made from, by their keys. */
  readonly files?: Readonly<Record<string, Contents>>;
  readonly params: Params;
  readonly ranges?: Ranges;
  /** Each episode has the parameters of one of these, laid over the rest. */
  readonly groups?: readonly Params[];
  readonly adversaries: readonly string[];
}

/** Equal, one of a list such as "a, b", or a range such as "10-20" inside the trained one. */
function covers(trained: string | undefined, met: string | undefined): boolean {
  const [outer, inner] = [trained, met].map((label) => /^(\d+)-(\d+)$/.exec(label ?? '')?.map(Number));
  if (outer && inner) return outer[1] <= inner[1] && inner[2] <= outer[2];
  return trained === met || (trained?.split(', ').includes(met ?? '') ?? false);
}

function rangeIn({ spec, params, ranges }: World, name: string, group: Params = {}): Range {
  const value = group[name] ?? params[name] ?? spec.parameters?.[name]?.default;
  return (group[name] === undefined && ranges?.[name]) || [value, value];
}

/** Whether training met all that is in this world. */
export function wasSeen(trained: World, met: World): boolean {
  const labels = Object.keys({ ...trained.spec.labels, ...met.spec.labels });
  const unlabelled = (values: object): string[] =>
    Object.keys(values).filter((key) => ![...labels, ...LABELLED].includes(key));
  const [before, now] = [trained.files ?? {}, met.files ?? {}];
  const compared = Object.keys(before).filter((key) => Object.hasOwn(now, key));
  const sameSetting = (key: string): boolean =>
    compared.includes(`env.${key}`) || isDeepStrictEqual(trained.settings?.[key], met.settings?.[key]);
  const holdsParameters = (group: Params): boolean =>
    unlabelled(met.spec.parameters ?? {}).every((name) => {
      // A parameter that the env gained later was at its default in training.
      const known = { ...trained, spec: trained.spec.parameters?.[name] ? trained.spec : met.spec };
      const [outer, inner] = [rangeIn(known, name, group), rangeIn(met, name)];
      return outer[0] <= inner[0] && inner[1] <= outer[1];
    });
  return (
    trained.spec.name === met.spec.name &&
    compared.every((key) => sameContents(before[key], now[key])) &&
    trained.spec.stepLimit === met.spec.stepLimit &&
    labels.every((key) => covers(trained.spec.labels?.[key], met.spec.labels?.[key])) &&
    (!trained.settings ||
      !met.settings ||
      unlabelled({ ...trained.settings, ...met.settings }).every(sameSetting)) &&
    (trained.groups ?? [{}]).some(holdsParameters) &&
    met.adversaries.every((key) => key.startsWith(DRAWN) || trained.adversaries.includes(key))
  );
}
