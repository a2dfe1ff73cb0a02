import { isDeepStrictEqual } from 'node:util';
import type { EnvSpec, Params } from '../envs/env.js';
import { resolveParams } from '../envs/spec.js';

/** What a team meets in an episode. */
export interface World {
  readonly spec: EnvSpec;
  /** The simulator's settings. A server's are not known. */
  readonly settings?: Readonly<Record<string, unknown>>;
  readonly params: Params;
  readonly adversaries: readonly string[];
}

/** Equal, or a range such as "10-20" inside the trained one. */
function covers(trained: string | undefined, met: string | undefined): boolean {
  const [outer, inner] = [trained, met].map((label) => /^(\d+)-(\d+)$/.exec(label ?? '')?.map(Number));
  return outer && inner ? outer[1] <= inner[1] && inner[2] <= outer[2] : trained === met;
}

/** Whether training met all that is in this world. */
export function wasSeen(trained: World, met: World): boolean {
  const labels = Object.keys({ ...trained.spec.labels, ...met.spec.labels });
  // Labels speak for the settings that they are named after, and for where weather files are kept.
  const unlabelled = Object.keys({ ...trained.settings, ...met.settings }).filter(
    (key) => !labels.includes(key) && key !== 'weatherDir',
  );
  const sameSetting = (key: string): boolean =>
    isDeepStrictEqual(trained.settings?.[key], met.settings?.[key]);
  return (
    trained.spec.name === met.spec.name &&
    trained.spec.stepLimit === met.spec.stepLimit &&
    labels.every((key) => covers(trained.spec.labels?.[key], met.spec.labels?.[key])) &&
    (!trained.settings || !met.settings || unlabelled.every(sameSetting)) &&
    isDeepStrictEqual(resolveParams(trained.spec, trained.params), resolveParams(met.spec, met.params)) &&
    met.adversaries.every((name) => trained.adversaries.includes(name))
  );
}
