/** Every exported type, field by field. This file is only compiled. */
import type * as phalanx from 'phalanx-marl';
import type * as env from 'phalanx-marl/env';
import type * as mixer from 'phalanx-marl/mixer';
import type * as team from 'phalanx-marl/team';

/** The keys of `Released` that `Now` lacks. An optional key that has gone would pass as assignable. */
type Gone<Now, Released> = Record<Exclude<keyof Released, keyof Now>, never>;
/** What programs read must still fit its released type. */
type Reads<Now extends Released & Gone<Now, Released>, Released> = Now;
/** What programs write with its released type must still be taken. */
type Writes<Now, Released extends Now & Gone<Now, Released>> = Released;

type Numbers = Readonly<Record<string, number>>;
type Rows = readonly ArrayLike<number>[];
type Settings = Record<string, unknown>;

interface Spec {
  name: string;
  version: number;
  agents: readonly { observationSize: number; actionCount: number }[];
  stateSize?: number;
  stepLimit: number;
  masked?: boolean;
  deterministic?: boolean;
  parameters?: Readonly<
    Record<string, { default: number; min: number; max: number; dynamic?: boolean; description?: string }>
  >;
  score?: { zero: number; one: number };
  observationScales?: readonly number[];
  labels?: Readonly<Record<string, string>>;
}
interface View {
  observations: Rows;
  state?: ArrayLike<number>;
  masks?: Rows;
}
interface Step extends View {
  reward: number;
  status: 'running' | 'terminated' | 'truncated';
  figures?: Numbers;
}
interface Env {
  spec: Spec;
  reset: (seed: number, params: Numbers) => View;
  step: (actions: ArrayLike<number>, params?: Numbers) => Step;
}
interface ServeOptions {
  port?: number;
  host?: string;
  token?: string;
  tls?: { cert: string | Buffer; key: string | Buffer };
  maxEpisodes?: number;
  maxClients?: number;
}
export type OfEnvs = [
  Reads<env.EnvSpec, Spec>,
  Writes<env.EnvSpec, Spec>,
  Reads<env.View, View>,
  Writes<env.View, View>,
  Reads<env.Step, Step>,
  Writes<env.Step, Step>,
  Reads<env.Env, Env>,
  Writes<env.Env, Env>,
  Reads<env.Params, Numbers>,
  Writes<env.Params, Numbers>,
  Writes<env.ServeOptions, ServeOptions>,
  Reads<env.EnvServer, { url: string; close: () => Promise<void> }>,
];

interface Progress {
  envSteps: number;
  episodes: number;
  seconds: number;
  steps: number;
  updates: number;
  return: number;
  length: number;
  figures: Numbers;
  learner: Numbers;
}
interface Hooks {
  signal?: AbortSignal;
  createEnv?: () => Env;
  onNotice?: (message: string) => void;
}
interface TrainingOptions extends Hooks {
  config?: Settings;
  onProgress?: (progress: Progress) => void;
}
interface Summary {
  run: string;
  envSteps: number;
  updates: number;
  seconds: number;
  backend: string;
  weightsSha256: string;
}
export type OfTraining = [
  Reads<phalanx.Progress, Progress>,
  Reads<phalanx.RunSummary, Summary>,
  Writes<phalanx.TrainOptions, TrainingOptions & { preset?: string; out?: string }>,
  Writes<phalanx.ResumeOptions, TrainingOptions & { run: string }>,
  Writes<phalanx.AttackOptions, TrainingOptions & { team: string; kind: string; out?: string }>,
];

interface Result {
  condition: string;
  seen: boolean;
  privileged: boolean;
  labels: Readonly<Record<string, string>>;
  episodes: number;
  return: { mean: number; low: number; high: number };
  returns: readonly number[];
  winRate?: number;
  score?: number;
  scoreInterval?: { low: number; high: number };
  returnByVictim?: Numbers;
  detection?: { rate: number; normality: number };
  certified?: number;
  regret?: number;
}
interface EvaluateOptions extends Hooks {
  team: string;
  against?: readonly string[];
  config?: Settings;
  episodes?: number;
  seed?: number;
  knownType?: string;
  onResult?: (result: Result) => void;
  onAttackProgress?: (kind: string, progress: Progress) => void;
}
export type OfEvaluation = [
  Reads<phalanx.EvaluationResult, Result>,
  Reads<phalanx.Evaluation, { results: Result[]; worst: string; mean: number }>,
  Writes<phalanx.EvaluateOptions, EvaluateOptions>,
];

interface Game {
  uncertainty: string;
  radius: number;
  order: number;
  floor?: number;
  discount: number;
}
interface SolveOptions extends Partial<Game> {
  problem: string;
  config?: Settings;
  policy?: string | Readonly<Record<string, readonly (number | readonly number[])[]>>;
}
interface Solution extends Game {
  problem: string;
  value: number;
  teamValue?: number;
  gap?: number;
  states: { name: string; value: number; actions: number[]; actionValues: number[]; teamValue?: number }[];
}
export type OfSolving = [Writes<phalanx.SolveOptions, SolveOptions>, Reads<phalanx.Solution, Solution>];

interface ActOptions {
  masks?: Rows;
  previousActions?: ArrayLike<number>;
}
interface TrainedTeam {
  spec: Spec;
  act: (observations: Rows, options?: ActOptions) => number[];
  reset: (seed?: number) => void;
  dispose: () => void;
}
type LoadTeam = (
  path: string,
  options?: { backend?: 'auto' | 'native' | 'tensorflow' | 'cpu' },
) => Promise<TrainedTeam>;
export type OfTeams = [
  Writes<team.ActOptions, ActOptions>,
  Writes<phalanx.ActOptions, ActOptions>,
  Reads<team.TrainedTeam, TrainedTeam>,
  Reads<phalanx.TrainedTeam, TrainedTeam>,
  Reads<typeof team.loadTeam, LoadTeam>,
];

interface Sight {
  step: number;
  running: readonly number[];
  observations: Float32Array;
  masks?: Uint8Array;
  previousActions?: Int32Array;
}
interface Interference {
  params?: readonly (Numbers | undefined)[];
  threats?: readonly ({ victims: readonly number[] } | undefined)[];
  observe?: (sight: Sight) => void;
  override?: (actions: Int32Array, sight: Sight) => void;
  drift?: (sight: Sight) => readonly (Numbers | undefined)[];
}
interface Adversary {
  start: (spec: Spec, episodes: readonly { index: number; random: env.Random }[]) => Interference;
}
export type OfAdversaries = [
  Reads<phalanx.Interference, Interference>,
  Writes<phalanx.Interference, Interference>,
  Reads<phalanx.Adversary, Adversary>,
  Writes<phalanx.Adversary, Adversary>,
];

type Matrix = mixer.tf.Tensor2D;
interface MixerInput {
  utilities: Matrix;
  state: Matrix;
  choices: Int32Array;
  features: () => Matrix;
}
export type OfMixers = [
  Reads<mixer.MixerInput, MixerInput>,
  Writes<mixer.Mixer, { heads?: number; value: (input: MixerInput) => Matrix }>,
];
