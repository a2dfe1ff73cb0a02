import { resolve } from 'node:path';
import type { EnvSpec } from '../../envs/env.js';
import { parseSpec } from '../../envs/spec.js';
import { readRecordings } from '../storage/evaluation-files.js';
import { sampleMetrics } from '../storage/metrics-file.js';
import { holdsRun, readRun } from '../storage/run-folder.js';
import type { EvaluateJob, PickJob, PlannedTeam, TrainJob } from '../sweep/jobs.js';
import { linkedKeys } from '../sweep/links.js';
import { SweepFolder } from '../sweep/sweep-folder.js';
import { originOf, orNote, type Study, type StudyTeam } from './study.js';
import type { Picked } from './summary.js';
import { validate } from '../../validate.js';
import { configSchema } from '../config/config.js';
import { reuseKey } from '../sweep/planner.js';

const MAX_FAILURES_NAMED = 5;

function pickedBy(sweep: SweepFolder, key: string): Picked | undefined {
  const { picked, returns } = sweep.outcome(key) ?? {};
  if (picked === undefined || returns === undefined) return undefined;
  const candidates = (sweep.job(key) as PickJob).candidates.map(({ label }, i) => ({
    label,
    return: returns[i],
  }));
  return { label: candidates[picked].label, candidates };
}

/** Whether a run's folder holds another team than the one that the sweep planned or reused, and so evaluated. */
function wasTrainedOn(sweep: SweepFolder, key: string, folder: string): boolean {
  if (Object.hasOwn(sweep.plan.reused, key)) return key !== reuseKey(folder);
  const { choices } = sweep.job(key) as TrainJob;
  const { settings } = choices.find((choice) => resolve(sweep.path, choice.folder) === folder) ?? choices[0];
  const { steps } = readRun(folder).layer;
  // A run that hardens a team has that team's steps unless it is told, so its first round must say what they were.
  if (settings.harden && settings.steps === undefined)
    return (sampleMetrics(folder).at(0)?.steps ?? steps) !== steps;
  return validate(configSchema.shape.steps, settings.steps) !== steps;
}

/** Gives nothing for a team of which nothing is known yet. */
function readTeam(sweep: SweepFolder, team: PlannedTeam, notes: string[]): StudyTeam | undefined {
  let spec: EnvSpec | undefined;
  const pickSeeds =
    team.pick === undefined ? [] : candidatesOf(sweep, team.name, team.pick)[0].runs.map(({ seed }) => seed);
  if (team.runs.some(({ seed }) => pickSeeds.includes(seed)))
    notes.push(
      `The settings of ${team.name} were picked on a seed that is also reported, which flatters it. Give validation.seeds others.`,
    );
  const runs = team.runs.map(({ seed, key, evaluations }) => {
    const run = key && sweep.runOf(key);
    const folder = run && holdsRun(resolve(sweep.path, run)) ? resolve(sweep.path, run) : undefined;
    const stale = key && folder && orNote(notes, () => wasTrainedOn(sweep, key, folder));
    if (stale)
      notes.push(
        `${team.name}, seed ${seed}, was trained on outside the sweep, so its results are left out.`,
      );
    const outcomes = stale ? [] : evaluations.flatMap((evaluation) => sweep.outcome(evaluation) ?? []);
    const played = outcomes.find((outcome) => outcome.spec)?.spec;
    spec ??= orNote(notes, () =>
      played ? parseSpec(played, sweep.path) : folder ? readRun(folder).spec : undefined,
    );
    for (const { condition, reason } of outcomes.flatMap(({ refusals }) => refusals ?? []))
      notes.push(`${team.name} was not played under ${condition}. ${reason}`);
    const results = new Map(
      outcomes.flatMap((outcome) => outcome.results ?? []).map((result) => [result.condition, result]),
    );
    const audits = outcomes.flatMap((outcome) => outcome.audits ?? []);
    const origin = folder && orNote([], () => originOf(folder, readRun(folder).layer));
    return {
      seed,
      origin,
      audits,
      results: [...results.values()],
      rounds: folder ? sampleMetrics(folder) : [],
    };
  });
  return (
    spec && {
      name: team.name,
      scripted: team.runs[0].key === undefined,
      spec,
      hardens: team.hardens,
      picked: team.pick === undefined ? undefined : pickedBy(sweep, team.pick),
      runs: runs.filter(({ results, rounds }) => results.length + rounds.length > 0),
      recordings() {
        for (const { evaluations } of team.runs) {
          const found = evaluations.flatMap(
            (key) => orNote(notes, () => readRecordings(sweep.path, key)) ?? [],
          );
          if (found.length > 0) return found;
        }
        return [];
      },
    }
  );
}

/** Until a team's settings are picked, its candidates stand in for it, with their training alone. */
function standIns(sweep: SweepFolder, team: PlannedTeam): PlannedTeam[] {
  return team.pick === undefined || sweep.isDone(team.pick)
    ? [team]
    : candidatesOf(sweep, team.name, team.pick);
}

function candidatesOf(sweep: SweepFolder, name: string, pick: string): PlannedTeam[] {
  return (sweep.job(pick) as PickJob).candidates.map(({ label, evaluations }) => ({
    name: `${name} ${label}`,
    runs: evaluations.map((evaluation) => {
      const [key] = linkedKeys((sweep.job(evaluation) as EvaluateJob).team);
      return { key, seed: Number((sweep.job(key) as TrainJob).choices[0].settings.seed), evaluations: [] };
    }),
  }));
}

export function readSweep(folder: string): Study {
  const sweep = SweepFolder.open(folder);
  const { title, description, teams, jobs } = sweep.plan;
  const [pending, failures] = [sweep.pending(), sweep.failures()];
  const notes = failures
    .slice(0, MAX_FAILURES_NAMED)
    .map(({ job, error }) => `Failed: ${job.title}. ${error}`);
  if (pending.length > 0) {
    const failed = failures.length > 0 ? `, and ${failures.length} failed` : '';
    notes.unshift(
      `The sweep is unfinished: ${jobs.length - pending.length} of its ${jobs.length} jobs are done${failed}.`,
    );
  }
  return {
    title,
    description,
    notes,
    teams: teams
      .flatMap((team) => standIns(sweep, team))
      .flatMap((team) => readTeam(sweep, team, notes) ?? []),
  };
}
