import { createHash } from 'node:crypto';
import { setImmediate } from 'node:timers/promises';
import { z } from 'zod';
import { resolveParams } from '../envs/spec.js';
import { messageOf } from '../errors.js';
import { play, type Outcome } from '../evaluation/play.js';
import { validate } from '../validate.js';
import { expandSuites, parseCondition, suitesOf, type Condition } from './conditions.js';
import { anchorPaths, type Layer } from './config-layers.js';
import { seedSchema } from './config.js';
import { contestant, type Contestant } from './contestants.js';
import { commonEnvSchema, settingsOf, type EnvConfig } from './env-config.js';
import { openPool, type Hooks } from './open-pool.js';
import { writeEvaluation } from './run-folder.js';
import { wasSeen } from './seen.js';
import { simulatorNamed } from './simulators.js';

const IN_PROCESS_AT_ONCE = 50;

const requestSchema = z.object({
  against: z.array(z.string()).min(1).default(['nominal']),
  episodes: z.number().int().min(1).max(1e6).default(50),
  seed: seedSchema.default(0),
});
type Request = z.output<typeof requestSchema>;

export interface EvaluateOptions extends Hooks {
  /** A run folder, or `scripted:NAME`. */
  readonly team: string;
  /** Conditions and suites. By default, `nominal`. */
  readonly against?: readonly string[];
  /** Settings laid over the run's: `env`, `backend`, `threads` and `team.sample`. */
  readonly config?: Layer;
  /** For each condition. 50 by default. */
  readonly episodes?: number;
  /** Picks the episodes, which are the same for every team. 0 by default. */
  readonly seed?: number;
  /** Is told of each result as it comes. */
  onResult?(result: EvaluationResult): void;
}

export interface EvaluationResult extends Outcome {
  readonly condition: string;
  /** Whether the team met all of this condition in training. A scripted team has met nothing. */
  readonly seen: boolean;
  /** Whether the team reads the true state. */
  readonly privileged: boolean;
  /** What the env says of itself, such as whether its weather was real or generated. */
  readonly labels: Readonly<Record<string, string>>;
}

/** The env under a condition. A server's settings are its own, so a shift of them is played in this process. */
function shiftedEnv(env: EnvConfig, { name, shifts }: Condition, hooks: Hooks): EnvConfig {
  const before = settingsOf(env);
  const after = shifts.reduce((settings, shift) => shift(settings), before);
  const common = Object.fromEntries(Object.keys(commonEnvSchema.shape).map((key) => [key, env[key]]));
  if (env.url === undefined || shifts.length === 0) return { ...common, ...after } as EnvConfig;
  hooks.onNotice?.(`A server's settings are its own, so "${name}" is played on the built-in ${env.name}.`);
  return { ...common, ...after, url: undefined } as EnvConfig;
}

/** Plays one condition, unless `unseenOnly` and the team has seen it. */
async function face(
  player: Contestant,
  { condition, unseenOnly }: Trial,
  request: Request,
  hooks: Hooks,
): Promise<EvaluationResult | undefined> {
  const env = shiftedEnv(player.config.env, condition, hooks);
  const remote = env.url !== undefined;
  // A server is asked for no more episodes at once than training asked of it.
  const atOnce = remote ? player.config.episodesPerRound : IN_PROCESS_AT_ONCE;
  const pool = await openPool(env, atOnce, hooks);
  try {
    const { spec } = pool;
    const team = player.teamFor(spec, env);
    const params = resolveParams(spec, { ...env.parameters, ...condition.params });
    const world = {
      spec,
      settings: remote ? undefined : settingsOf(env),
      params,
      adversaries: [...condition.adversaries.keys()],
    };
    const seen = player.training !== undefined && wasSeen(player.training.world, world);
    if (seen && unseenOnly) return undefined;
    const outcome = await play({
      ...request,
      pool,
      team,
      params,
      adversaries: [...condition.adversaries.values()],
      atOnce,
    });
    return {
      condition: condition.name,
      seen,
      ...outcome,
      privileged: team.privileged,
      labels: spec.labels ?? {},
    };
  } finally {
    await pool.close();
  }
}

interface Trial {
  readonly condition: Condition;
  readonly unseenOnly: boolean;
}

/** Reads every name before anything is played, so that a misspelt one costs no time. */
async function planTrials({ config, training }: Contestant, against: readonly string[]): Promise<Trial[]> {
  const simulator = simulatorNamed(config.env.name);
  const suites = suitesOf(simulator);
  // A scripted team has no worst action, so its suites leave that rogue out.
  if (!training)
    suites.forEach((members, suite) =>
      suites.set(
        suite,
        members.filter((name) => name !== 'rogue-worst'),
      ),
    );
  const trials = new Map<string, Trial>();
  for (const given of against) {
    for (const name of expandSuites(given, suites)) {
      const unseenOnly = given === 'unseen' && trials.get(name)?.unseenOnly !== false;
      trials.set(name, { condition: await parseCondition(name, simulator), unseenOnly });
    }
  }
  return [...trials.values()];
}

/** Plays a team under each condition. The results of a trained team are also kept in its run folder. */
export async function evaluate(options: EvaluateOptions): Promise<{ results: EvaluationResult[] }> {
  const request = validate(requestSchema, options);
  const player = await contestant(options.team, anchorPaths(options.config ?? {}, process.cwd()), options);
  const results: EvaluationResult[] = [];
  try {
    for (const trial of await planTrials(player, request.against)) {
      await setImmediate();
      options.signal?.throwIfAborted();
      const result = await face(player, trial, request, options);
      if (result === undefined) continue;
      results.push(result);
      options.onResult?.(result);
    }
  } finally {
    player.dispose();
  }
  if (player.training) {
    const { env, team } = player.config;
    const asked = { weightsSha256: player.training.weightsSha256, ...request, sample: team.sample, env };
    const name = createHash('sha256').update(JSON.stringify(asked)).digest('hex').slice(0, 12);
    try {
      writeEvaluation(options.team, name, { ...asked, finished: new Date().toISOString(), results });
    } catch (error) {
      options.onNotice?.(`The results are not kept in the run folder. ${messageOf(error)}`);
    }
  }
  return { results };
}
