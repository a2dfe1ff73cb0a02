import { existsSync, readdirSync } from 'node:fs';
import { basename, join, relative, resolve } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { isRecord } from '../../data-file.js';
import type { EnvSpec } from '../../envs/env.js';
import { InputError } from '../../errors.js';
import type { Layer } from '../config/config-layers.js';
import { digest } from '../storage/digest.js';
import { connectionShape } from '../config/env-config.js';
import { auditNames, readAudit } from '../storage/audit-files.js';
import {
  evaluationNames,
  readEvaluation,
  readRecordings,
  type StoredEvaluation,
} from '../storage/evaluation-files.js';
import { sampleMetrics } from '../storage/metrics-file.js';
import type { Recording } from '../storage/recording.js';
import { holdsRun, readRun } from '../storage/run-folder.js';
import { describePoint } from '../sweep/grid.js';
import { resultSettings, valueAt } from '../config/runtime-settings.js';
import { holdsSweep } from '../sweep/sweep-folder.js';
import { readTeam, TEAM_FILE, weightsSha256 } from '../storage/team-file.js';
import { originOf, orNote, type Study, type StudyRun, type StudyTeam } from './study.js';

const MAX_DEPTH = 3;
const MAX_FOLDERS = 10_000;

interface FoundRun extends StudyRun {
  readonly name: string;
  readonly layer: Layer;
  readonly spec: EnvSpec;
  recordings(): Recording[];
}

function findRuns(root: string, notes: string[]): string[] {
  const runs: string[] = [];
  const queue = [{ folder: root, depth: 0 }];
  for (const { folder, depth } of queue) {
    if (holdsRun(folder)) runs.push(folder);
    else if (holdsSweep(folder))
      notes.push(`The sweep in ${relative(root, folder)} is left out. It has a report of its own.`);
    else if (depth < MAX_DEPTH) {
      for (const entry of readdirSync(folder, { withFileTypes: true })) {
        const path = join(folder, entry.name);
        const enter = entry.isSymbolicLink() ? holdsRun(path) : entry.isDirectory();
        if (enter && !/^(\.|node_modules$)/.test(entry.name)) queue.push({ folder: path, depth: depth + 1 });
      }
    }
    if (queue.length > MAX_FOLDERS)
      throw new InputError(
        `${root} has over ${MAX_FOLDERS.toLocaleString('en-US')} folders. Name the one with the runs.`,
      );
  }
  return runs.sort(new Intl.Collator('en', { numeric: true }).compare);
}

/** Such as " (days=[200,364])" for an evaluation that changed the run's settings, whose conditions are then others. */
function changesIn({ env, sample }: StoredEvaluation, layer: Layer): string {
  const trained = isRecord(layer.env) ? layer.env : {};
  const changed = Object.keys({ ...trained, ...env })
    .filter((key) => !Object.hasOwn(connectionShape, key) && !isDeepStrictEqual(env[key], trained[key]))
    .map((key): [string, unknown] => [key, env[key] ?? null]);
  if (sample !== valueAt(layer, 'team.sample')) changed.push(['sample', sample]);
  return changed.length > 0 ? ` (${describePoint(Object.fromEntries(changed))})` : '';
}

/** The latest of the items under each condition. */
function latest<Item extends { condition: string }>(
  lists: { items: readonly Item[]; changes: string }[],
): Item[] {
  const named = lists.flatMap(({ items, changes }) =>
    items.map((item) => ({ ...item, condition: item.condition + changes })),
  );
  return [...new Map(named.map((item) => [item.condition, item])).values()];
}

/** Gives nothing for the folder of an attack. */
function readFound(folder: string, name: string, notes: string[]): FoundRun | undefined {
  const { layer, spec } = readRun(folder);
  if (valueAt(layer, 'attack.team') !== undefined) return undefined;
  const evaluations = evaluationNames(folder).flatMap((file) => {
    const evaluation = orNote(notes, () => readEvaluation(folder, file));
    return evaluation ? [{ ...evaluation, file, threats: [] }] : [];
  });
  const audits = auditNames(folder).flatMap((file) => {
    const audit = orNote(notes, () => readAudit(folder, file));
    return audit ? [{ ...audit, file, results: audit.threats.map(({ result }) => result) }] : [];
  });
  const stored = [...evaluations, ...audits]
    .map((each) => ({ ...each, changes: changesIn(each, layer) }))
    .sort((a, b) => a.finished.localeCompare(b.finished));
  const hasTeam = stored.length > 0 && existsSync(join(folder, TEAM_FILE));
  const weights = hasTeam ? weightsSha256(readTeam(folder)) : stored.at(-1)?.weightsSha256;
  const current = stored.filter((evaluation) => evaluation.weightsSha256 === weights);
  if (current.length < stored.length)
    notes.push(`${name} has trained on since some of its evaluations, which are left out.`);
  const rounds = sampleMetrics(folder);
  const reached = rounds.at(-1)?.envSteps ?? 0;
  if (reached < Number(layer.steps))
    notes.push(`${name} is unfinished: it is at step ${reached} of ${Number(layer.steps)}.`);
  return {
    name,
    layer,
    spec,
    seed: Number(layer.seed),
    origin: originOf(folder, layer),
    rounds,
    results: latest(current.map(({ results, changes }) => ({ items: results, changes }))),
    audits: latest(
      current.map(({ threats, changes }) => ({
        items: threats.map((threat) => ({ threat, condition: threat.result.condition })),
        changes,
      })),
    ).map(({ threat, condition }) => ({ ...threat, result: { ...threat.result, condition } })),
    recordings: () =>
      latest(
        current.map(({ file, changes }) => ({
          items: orNote(notes, () => readRecordings(folder, file)) ?? [],
          changes,
        })),
      ),
  };
}

/** Runs whose settings differ only in the seed are one team. */
function teamsOf(found: readonly FoundRun[], notes: string[]): StudyTeam[] {
  const groups = new Map<string, Map<number | undefined, FoundRun>>();
  for (const run of found.toSorted((a, b) => b.results.length - a.results.length)) {
    const key = digest(resultSettings({ ...run.layer, seed: undefined }));
    const group = groups.get(key) ?? new Map<number | undefined, FoundRun>();
    const twin = group.get(run.seed);
    if (twin) notes.push(`${run.name} is left out: it has the settings and the seed of ${twin.name}.`);
    else groups.set(key, group.set(run.seed, run));
  }
  const teams = [...groups.values()]
    .map((group) => [...group.values()].sort((a, b) => Number(a.seed) - Number(b.seed)))
    .sort(([a], [b]) => found.indexOf(a) - found.indexOf(b));
  const stems = teams.map(
    (runs) => (runs.length > 1 && runs[0].name.replace(/[-_/ ]?seed[-_]?\d+(-\d+)?$/, '')) || runs[0].name,
  );
  return teams.map((runs, i) => ({
    name: stems.indexOf(stems[i]) === stems.lastIndexOf(stems[i]) ? stems[i] : runs[0].name,
    scripted: false,
    spec: runs[0].spec,
    runs,
    recordings: () => runs.find((run) => run.results.length > 0)?.recordings() ?? [],
  }));
}

/** `root` is a run folder, or a folder with runs below it. */
export function readRuns(root: string): Study {
  const notes: string[] = [];
  const title = basename(resolve(root));
  const found = holdsRun(root)
    ? [readFound(root, title, notes) ?? []].flat()
    : findRuns(root, notes).flatMap(
        (folder) => orNote(notes, () => readFound(folder, relative(root, folder), notes)) ?? [],
      );
  if (found.length === 0) {
    const why = holdsRun(root) ? "It holds an attacker: name the team's folder." : notes[0];
    throw new InputError(
      `${root} holds no sweep and no team's run. ${why ?? 'Name a folder that "sweep" or "train" wrote.'}`,
    );
  }
  const teams = teamsOf(found, notes);
  const { description } = found[0].layer;
  return {
    title,
    description: teams.length === 1 && typeof description === 'string' ? description : undefined,
    notes,
    teams,
  };
}
