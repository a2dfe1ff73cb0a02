import { setImmediate } from 'node:timers/promises';
import { z } from 'zod';
import type { EnvSpec } from '../../envs/env.js';
import { InputError, messageOf } from '../../errors.js';
import { mean } from '../../statistics/statistics.js';
import { validate } from '../../validate.js';
import { envUnder } from '../setup/conditions.js';
import { anchorPaths, type Layer } from '../config/config-layers.js';
import { seedSchema } from '../config/config.js';
import { openTeam, type LoadedTeam } from '../setup/loaded-team.js';
import { digest } from '../storage/digest.js';
import { writeEvaluation, writeRecordings } from '../storage/evaluation-files.js';
import {
  Evaluator,
  type EvaluationResult,
  type EvaluatorOptions,
  type EvaluationHooks,
} from './evaluator.js';
import { record } from './recording/record.js';
import type { Recording } from '../storage/recording.js';
import { readTeam } from '../storage/team-file.js';
import { planConditions, type PlannedCondition } from './planned-conditions.js';

const requestSchema = z.object({
  against: z.array(z.string()).min(1).default(['nominal']),
  episodes: z.number().int().min(1).max(1e6).default(50),
  seed: seedSchema.default(0),
});
type Request = z.output<typeof requestSchema>;

export interface EvaluateOptions extends EvaluationHooks {
  /** A run folder, or `scripted:NAME`. */
  readonly team: string;
  /** Conditions and suites. By default, `nominal`. */
  readonly against?: readonly string[];
  /** Settings laid over the run's: `env`, `backend`, `threads`, `team.sample`, `attack` and `attacker`. */
  readonly config?: Layer;
  /** For each condition. 50 by default. */
  readonly episodes?: number;
  /** Picks the episodes, which are the same for every team. 0 by default. */
  readonly seed?: number;
  /** A run trained on a known type of attacker. Each result then has the regret against it. */
  readonly knownType?: string;
  /** Is told of each result as it comes. */
  onResult?(result: EvaluationResult): void;
}

export interface Evaluation {
  readonly results: EvaluationResult[];
  /** The condition with the lowest mean return. */
  readonly worst: string;
  /** The mean of the conditions' mean returns. */
  readonly mean: number;
}

/** What a sweep asks of an evaluation, beyond what a user can. */
interface RunEvaluationOptions extends EvaluateOptions {
  /** Conditions on which the team's settings were picked. They count as seen. */
  readonly pickedOn?: readonly string[];
  /** Is told of a condition that the team cannot be played under, which is then left out and is no error. */
  onRefusal?(condition: string, reason: string): void;
}

interface EvaluationRecord {
  readonly evaluation: Evaluation;
  /** The first episode under each condition. */
  readonly recordings: Recording[];
  /** Of the first condition's env. */
  readonly spec: EnvSpec;
  /** All that the results depend on. Absent for a scripted team. */
  readonly asked?: object;
}

/** Equal for two names of one condition, such as `position-noise` and `positionNoise=0.75`. */
function identityOf({ config }: LoadedTeam, { condition }: PlannedCondition): string {
  return digest([
    envUnder(config.env, condition),
    [...condition.adversaries.keys()].sort(),
    condition.attacks,
  ]);
}

function askedOf({ training, config }: LoadedTeam, request: Request): object | undefined {
  const { env, team, attack, attacker } = config;
  return (
    training && {
      weightsSha256: training.weightsSha256,
      ...request,
      sample: team.sample,
      env,
      attack,
      attacker,
    }
  );
}

async function evaluateAll(
  evaluator: Evaluator,
  player: LoadedTeam,
  plans: PlannedCondition[],
  options: RunEvaluationOptions,
): Promise<Evaluation> {
  const pickedOn = (await planConditions(player, options.pickedOn ?? [])).map((planned) =>
    identityOf(player, planned),
  );
  const results: EvaluationResult[] = [];
  for (const planned of plans) {
    await setImmediate();
    options.signal?.throwIfAborted();
    const picked = pickedOn.length > 0 && pickedOn.includes(identityOf(player, planned));
    if (picked && planned.unseenOnly) continue;
    const result = await evaluator.evaluate(planned).catch((error: unknown) => {
      if (!options.onRefusal || !(error instanceof InputError)) throw error;
      options.onRefusal(planned.condition.name, error.message);
    });
    if (!result) continue;
    results.push({ ...result, seen: result.seen || picked });
    options.onResult?.(results[results.length - 1]);
  }
  if (results.length === 0)
    throw new InputError(`${player.name} can be played under none of these conditions.`);
  const worst = results.reduce((a, b) => (b.return.mean < a.return.mean ? b : a)).condition;
  return { results, worst, mean: mean(results.map((result) => result.return.mean)) };
}

/** Plays a team under each condition, and leaves it to the caller to keep the results. */
export async function runEvaluation(options: RunEvaluationOptions): Promise<EvaluationRecord> {
  const request = validate(requestSchema, options);
  const player = await openTeam(options.team, anchorPaths(options.config ?? {}, process.cwd()), options);
  const held: { dispose(): void }[] = [player];
  try {
    const { backend, threads } = player.config;
    const knownType =
      options.knownType === undefined
        ? undefined
        : await openTeam(options.knownType, { backend, threads }, options);
    if (knownType) held.push(knownType);
    const plans = await planConditions(player, request.against);
    const detect = plans.some(
      ({ condition }) =>
        condition.attacks.length > 0 ||
        [...condition.adversaries.keys()].some((key) => key.startsWith('attacker:')),
    );
    const stored = player.training && readTeam(player.name);
    const recordings: Recording[] = [];
    const specs: EnvSpec[] = [];
    const onEpisode: EvaluatorOptions['onEpisode'] = (played) => {
      if (played.index > 0) return;
      recordings.push(record(played, stored));
      specs.push(played.spec);
    };
    const evaluator = new Evaluator({ ...request, player, knownType, detect, hooks: options, onEpisode });
    held.push(evaluator);
    const evaluation = await evaluateAll(evaluator, player, plans, options);
    return { evaluation, recordings, spec: specs[0], asked: askedOf(player, request) };
  } finally {
    for (const part of held) part.dispose();
  }
}

/** Plays a team under each condition. The results of a trained team are also kept in its run folder. */
export async function evaluate(options: EvaluateOptions): Promise<Evaluation> {
  const { evaluation, recordings, asked } = await runEvaluation({
    ...options,
    pickedOn: undefined,
    onRefusal: undefined,
  });
  if (asked === undefined) return evaluation;
  try {
    const name = digest(asked);
    writeRecordings(options.team, name, recordings);
    writeEvaluation(options.team, name, { ...asked, finished: new Date().toISOString(), ...evaluation });
  } catch (error) {
    options.onNotice?.(`The results are not kept in the run folder. ${messageOf(error)}`);
  }
  return evaluation;
}
