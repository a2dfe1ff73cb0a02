/** The contract between a simulator and Phalanx. */

export interface AgentSpec {
  readonly observationSize: number;
  /** The agent picks one of 0, 1, ..., actionCount - 1. */
  readonly actionCount: number;
}

/** A number that shifts the world, such as the enemy's health. */
export interface ParameterSpec {
  readonly default: number;
  readonly min: number;
  readonly max: number;
  /** Whether it may change in mid-episode. */
  readonly dynamic?: boolean;
  readonly description?: string;
}

export interface EnvSpec {
  readonly name: string;
  /** Raise it whenever the same seed and actions would give another episode. Runs record it. */
  readonly version: number;
  readonly agents: readonly AgentSpec[];
  /** Size of the global state. Without one, the joined observations stand in, and training says so. */
  readonly stateSize?: number;
  /** An episode still running after this many steps is truncated. */
  readonly stepLimit: number;
  /** Whether every step carries action masks. */
  readonly masked?: boolean;
  /** Whether the next step follows from the state and the actions alone. The reset may still be random. */
  readonly deterministic?: boolean;
  readonly parameters?: Readonly<Record<string, ParameterSpec>>;
  /** The returns that score 0 and 1, for tasks with a customary scale. */
  readonly score?: { readonly zero: number; readonly one: number };
  /** A sizeable change in each observed feature, which is the unit of sensor noise. 1 by default. */
  readonly observationScales?: readonly number[];
  /** What results should say about this instance, as in `{ city: 'tucson', weather: 'real' }`. */
  readonly labels?: Readonly<Record<string, string>>;
}

export type Params = Readonly<Record<string, number>>;

/** What the world looks like. The arrays are copied at once, so an env may reuse them. */
export interface View {
  /** One per agent. */
  readonly observations: readonly ArrayLike<number>[];
  readonly state?: ArrayLike<number>;
  /** One per agent: 1 for each legal action. An agent that is dead or has left has a single legal action. */
  readonly masks?: readonly ArrayLike<number>[];
}

/** `terminated` means that nothing more can be earned. Running out of time is `truncated`. */
export type Status = 'running' | 'terminated' | 'truncated';

export interface Step extends View {
  /** One reward for the whole team. */
  readonly reward: number;
  readonly status: Status;
  /** Named outcomes, such as `won`. Those of an episode's last step are kept. */
  readonly figures?: Readonly<Record<string, number>>;
}

/** One episode at a time. There is no automatic reset, and the last step shows the last observation. */
export interface Env {
  readonly spec: EnvSpec;
  /** `params` holds every parameter of the spec. Nothing of an earlier episode may survive. */
  reset(seed: number, params: Params): View;
  /** `params`, when given, holds every parameter, and only dynamic ones differ from before. */
  step(actions: ArrayLike<number>, params?: Params): Step;
  /** The state of the running episode, which it leaves undisturbed. Give both this and `restore`, or neither. */
  snapshot?(): Uint8Array;
  /**
   * Goes on from a snapshot, on any instance, even one that was never reset. `seed` draws all later noise
   * afresh, so that a planner cannot see the future. Returns the view that was shown when the snapshot was taken.
   */
  restore?(snapshot: Uint8Array, seed: number, params: Params): View;
}

/** Makes one more instance of an env. */
export type EnvFactory = () => Env;
