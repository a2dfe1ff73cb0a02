import { join, resolve } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { messageOf } from '../../errors.js';
import { mean } from '../../statistics/statistics.js';
import { attack } from '../training/attack.js';
import { attackerFileName } from '../storage/attacker-files.js';
import { runAudit } from '../audit/audit.js';
import { AUDITS } from '../storage/audit-files.js';
import { runEvaluation } from '../evaluation/evaluate.js';
import { writeRecordings } from '../storage/evaluation-files.js';
import { FolderInUse } from '../storage/folder-lock.js';
import { holdsRun } from '../storage/run-folder.js';
import { resumeTraining as resume, train } from '../launch/train.js';
import type { TrainingHooks } from '../training/training-loop.js';
import { isController, isScripted } from '../config/controllers.js';
import { readTeam } from '../storage/team-file.js';
import { runtimeSettings } from '../config/runtime-settings.js';
import type { AttackJob, AuditJob, EvaluateJob, Job, PickJob, TrainJob } from './jobs.js';
import { followLinks, mapStrings } from './links.js';
import type { Outcome, SweepFolder } from './sweep-folder.js';

const RETRY_MS = 1000;

/** Paths stay relative, so that no sign in the sweep folder's own path can be read as part of a condition. */
function withPaths<Data>(sweep: SweepFolder, data: Data): Data {
  const pathOf = (key: string, attacker?: number): string =>
    join(sweep.runOf(key) as string, attacker === undefined ? '' : attackerFileName(attacker - 1));
  return mapStrings(data, (text) => followLinks(text, pathOf));
}

async function trainJob(sweep: SweepFolder, job: TrainJob, hooks: TrainingHooks): Promise<Outcome> {
  const {
    key,
    folder: run,
    settings,
  } = job.choices[job.pick ? (sweep.outcome(job.pick)?.picked as number) : 0];
  if (sweep.isDone(key)) return { run };
  if (holdsRun(run)) await resume({ run, config: runtimeSettings(settings), ...hooks });
  else await train({ out: run, config: withPaths(sweep, settings), ...hooks });
  return { run };
}

async function attackJob(sweep: SweepFolder, job: AttackJob, hooks: TrainingHooks): Promise<Outcome> {
  const { folder: run, settings, attackKind: kind } = job;
  const team = withPaths(sweep, job.team);
  // The sweep's folder may have moved since the attack began.
  const victim = isScripted(team) ? team : resolve(team);
  if (holdsRun(run))
    await resume({ run, config: { ...runtimeSettings(settings), attack: { team: victim } }, ...hooks });
  else await attack({ team, kind, out: run, config: withPaths(sweep, settings), ...hooks });
  return { run };
}

/** A condition's name with its paths as the sweep file gives them, which is the same for every seed. */
function aliasOf(sweep: SweepFolder, { aliases }: EvaluateJob, condition: string): string {
  const longestFirst = Object.entries(aliases).sort(([a], [b]) => b.length - a.length);
  return longestFirst
    .reduce((name, [target, alias]) => name.split(withPaths(sweep, target)).join(alias), condition)
    .replace(/\/attacker-(\d+)\.safetensors/g, '#$1');
}

async function evaluateJob(sweep: SweepFolder, job: EvaluateJob, hooks: TrainingHooks): Promise<Outcome> {
  const { team, against, knownType, pickedOn, episodes, seed, settings } = job;
  const named = <Item extends { condition: string }>(items: readonly Item[]): Item[] =>
    items.map((item) => ({ ...item, condition: aliasOf(sweep, job, item.condition) }));
  const refusals: { condition: string; reason: string }[] = [];
  const { evaluation, recordings, spec } = await runEvaluation({
    ...withPaths(sweep, { team, against, knownType, pickedOn }),
    ...hooks,
    episodes,
    seed,
    config: withPaths(sweep, settings),
    onResult: ({ condition }) => hooks.onNotice?.(`Played ${aliasOf(sweep, job, condition)}.`),
    // Some adversaries need a team's network, and a controller has none.
    onRefusal:
      isController(team) || readTeam(withPaths(sweep, team)).residual
        ? (condition, reason) => refusals.push({ condition, reason })
        : undefined,
  });
  if (job.recorded) writeRecordings(sweep.path, job.key, named(recordings));
  return { results: named(evaluation.results), spec, refusals: named(refusals) };
}

async function auditJob(
  sweep: SweepFolder,
  job: AuditJob,
  { signal, onNotice }: TrainingHooks,
): Promise<Outcome> {
  const { threats, budget, episodes, seed, key } = job;
  const { audit, stored, recordings, spec } = await runAudit({
    ...{ threats, budget, episodes, seed, signal, onNotice },
    team: withPaths(sweep, job.team),
    // The sweep shares the cores out among its jobs.
    config: { threads: 1, ...withPaths(sweep, job.settings) },
    out: join(AUDITS, key),
    keep: false,
    lenient: true,
  });
  if (job.recorded) writeRecordings(sweep.path, key, recordings);
  const refusals = threats && audit.leftOut.map((reason) => ({ condition: 'an audit', reason }));
  return { results: stored.map(({ result }) => result), audits: stored, spec, refusals };
}

/** A tie goes to the candidate that is listed first. */
function pickJob(sweep: SweepFolder, { by, candidates }: PickJob): Outcome {
  const returnIn = (key: string): number => {
    const returns = (sweep.outcome(key)?.results ?? []).map((result) => result.return.mean);
    return by === 'mean' ? mean(returns) : Math.min(...returns);
  };
  const returns = candidates.map(({ evaluations }) => mean(evaluations.map(returnIn)));
  return { returns, picked: returns.indexOf(Math.max(...returns)) };
}

async function perform(sweep: SweepFolder, job: Job, hooks: TrainingHooks): Promise<Outcome> {
  switch (job.kind) {
    case 'train':
      return trainJob(sweep, job, hooks);
    case 'attack':
      return attackJob(sweep, job, hooks);
    case 'evaluate':
      return evaluateJob(sweep, job, hooks);
    case 'audit':
      return auditJob(sweep, job, hooks);
    case 'pick':
      return pickJob(sweep, job);
  }
}

/**
 * Does one job, or what is left of it, and records how it ended. One that is interrupted leaves no record. The working
 * folder must be the sweep's.
 */
export async function runJob(sweep: SweepFolder, key: string, hooks: TrainingHooks): Promise<void> {
  const job = sweep.job(key);
  const missing = job.needs.find((need) => !sweep.isDone(need));
  if (missing) throw new Error(`Left for later, since this is not done: ${sweep.job(missing).title}.`);
  for (let tries = 0; !sweep.isDone(key); tries++) {
    try {
      sweep.saveOutcome(key, await perform(sweep, job, hooks));
    } catch (error) {
      if (hooks.signal?.aborted)
        throw new Error('Stopped. Running the sweep again goes on from here.', { cause: error });
      if (!(error instanceof FolderInUse)) {
        sweep.saveOutcome(key, { error: messageOf(error) });
        throw error;
      }
      // A process from an earlier start of the sweep is still saving its checkpoint, or another job trains the same attacker.
      if (tries === 0) hooks.onNotice?.(`Waiting. ${error.message}`);
      await setTimeout(RETRY_MS, undefined, { signal: hooks.signal });
    }
  }
}
