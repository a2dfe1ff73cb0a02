import type { z } from 'zod';
import type { EnvFactory, EnvSpec, Params } from './env.js';
import type { LocalScript, Script } from './script.js';
import type { Problem } from './tabular/problem.js';

/** A named change of the world that teams are evaluated under. */
export interface Shift<Settings> {
  readonly description: string;
  /** The suite that it belongs to, such as `climates`. */
  readonly suite?: string;
  /** The settings of the shifted env. */
  settings?(current: Settings): Settings;
  readonly params?: Params;
}

/** A built-in simulator, with everything that belongs to it. */
export interface Simulator<Schema extends z.ZodObject = z.ZodObject> {
  readonly description: string;
  /** The keys that it adds under `env` in a config. */
  readonly schema: Schema;
  /** Reads and checks any files once, so that making an instance is cheap. */
  prepare(settings: z.output<Schema>): EnvFactory;
  /** The env as tables, if it is small enough to solve exactly. */
  exact?(settings: z.output<Schema>, params: Params): Problem;
  /** Scripted teams other than `random`, which every env has. */
  readonly scripts: Readonly<
    Record<string, { readonly description: string; create(settings: z.output<Schema>): Script }>
  >;
  /** Scripts for a hijacked agent, by name, which an audit tries. They must keep no memory. */
  attacks?(spec: EnvSpec): Readonly<Record<string, LocalScript>>;
  /** The lowest and highest value that each parameter could plausibly take. An audit's `world` stays within them. */
  readonly plausible?: Readonly<Record<string, readonly [number, number]>>;
  /** Whether 1 is a sizeable change in every feature, where the spec has no `observationScales` to say so. */
  readonly unitScales?: boolean;
  /** The parameters that, above 0, make dynamics random that the spec calls deterministic. */
  readonly noiseParameters?: readonly string[];
  readonly shifts: Readonly<Record<string, Shift<z.output<Schema>>>>;
}
