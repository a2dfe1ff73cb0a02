import { createHash } from 'node:crypto';
import { setImmediate } from 'node:timers/promises';
import { z } from 'zod';
import { messageOf } from '../errors.js';
import { mean } from '../evaluation/statistics.js';
import { validate } from '../validate.js';
import { anchorPaths, type Layer } from './config-layers.js';
import { seedSchema } from './config.js';
import { contestant, type Contestant } from './contestants.js';
import { Examiner, type EvaluationResult, type ExamHooks } from './examiner.js';
import { writeEvaluation } from './run-folder.js';
import { planTrials } from './trials.js';

const requestSchema = z.object({
  against: z.array(z.string()).min(1).default(['nominal']),
  episodes: z.number().int().min(1).max(1e6).default(50),
  seed: seedSchema.default(0),
});
type Request = z.output<typeof requestSchema>;

export interface EvaluateOptions extends ExamHooks {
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

function keep(player: Contestant, request: Request, evaluation: Evaluation, hooks: ExamHooks): void {
  if (player.training === undefined) return;
  const { env, team, attack, attacker } = player.config;
  const asked = {
    weightsSha256: player.training.weightsSha256,
    ...request,
    sample: team.sample,
    env,
    attack,
    attacker,
  };
  const name = createHash('sha256').update(JSON.stringify(asked)).digest('hex').slice(0, 12);
  try {
    writeEvaluation(player.name, name, { ...asked, finished: new Date().toISOString(), ...evaluation });
  } catch (error) {
    hooks.onNotice?.(`The results are not kept in the run folder. ${messageOf(error)}`);
  }
}

/** Plays a team under each condition. The results of a trained team are also kept in its run folder. */
export async function evaluate(options: EvaluateOptions): Promise<Evaluation> {
  const request = validate(requestSchema, options);
  const player = await contestant(options.team, anchorPaths(options.config ?? {}, process.cwd()), options);
  const held: { dispose(): void }[] = [player];
  try {
    const { backend, threads } = player.config;
    const knownType =
      options.knownType === undefined
        ? undefined
        : await contestant(options.knownType, { backend, threads }, options);
    if (knownType) held.push(knownType);
    const trials = await planTrials(player, request.against);
    const detect = trials.some(
      ({ condition }) =>
        condition.attacks.length > 0 ||
        [...condition.adversaries.keys()].some((key) => key.startsWith('attacker:')),
    );
    const examiner = new Examiner({ ...request, player, knownType, detect, hooks: options });
    held.push(examiner);
    const results: EvaluationResult[] = [];
    for (const trial of trials) {
      await setImmediate();
      options.signal?.throwIfAborted();
      const result = await examiner.face(trial);
      if (result === undefined) continue;
      results.push(result);
      options.onResult?.(result);
    }
    const worst = results.reduce((a, b) => (b.return.mean < a.return.mean ? b : a)).condition;
    const evaluation = { results, worst, mean: mean(results.map((result) => result.return.mean)) };
    keep(player, request, evaluation, options);
    return evaluation;
  } finally {
    for (const part of held) part.dispose();
  }
}
