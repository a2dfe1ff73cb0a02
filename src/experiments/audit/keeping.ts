/** Where an audit works, and what it leaves behind. */
import { accessSync, constants, mkdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { InputError, messageOf } from '../../errors.js';
import { rollout } from '../../marl/core/rollout.js';
import { record } from '../evaluation/recording/record.js';
import { adversaryOf } from '../setup/recipes.js';
import { evaluationSeed } from '../setup/rollout-context.js';
import { writeAttack, type AttackFile, type Recipe } from '../storage/attack-file.js';
import { AUDITS, writeAudit, type StoredThreat } from '../storage/audit-files.js';
import { digest } from '../storage/digest.js';
import { writeRecordings } from '../storage/evaluation-files.js';
import type { Recording } from '../storage/recording.js';
import { readTeam } from '../storage/team-file.js';
import { figuresOf, type Audit, type ThreatResult } from './result.js';
import type { Stage } from './stage.js';

/** Makes the audit's folder: the one given, or else one in the run's folder, or else one under `runs`. */
export function makeFolder({ player }: Stage, name: string, out: string | undefined): string {
  const inRun = player.training ? [join(player.name, AUDITS, name)] : [];
  let failure: unknown;
  for (const folder of out === undefined ? [...inRun, join('runs', AUDITS, name)] : [out]) {
    try {
      mkdirSync(folder, { recursive: true });
      accessSync(folder, constants.W_OK);
      return resolve(folder);
    } catch (error) {
      failure = error;
    }
  }
  throw new InputError(`The audit has no folder to write to: ${messageOf(failure)}.`);
}

/** Saves an attack under a name that no other attack has, and gives the path. */
export function saveAttack(folder: string, kind: string, content: AttackFile): string {
  const path = join(folder, `${kind}-${digest(content).slice(0, 8)}.json`);
  writeAttack(path, content);
  return path;
}

/** The audit of one threat, as reports and exports want it. */
export function storedThreat(
  { spec, team, player }: Stage,
  { budget, episodes, nominal, random, warnings }: Audit,
  found: ThreatResult,
  returns: readonly number[],
): StoredThreat {
  // Teams are ranked under conditions of the same name, so the name has all that makes audits differ.
  const given = found.ranges && Object.keys(player.config.attack.ranges ?? {}).length > 0;
  const ranges = Object.entries(given ? found.ranges : {}).map(
    ([name, range]) => `${name}=${range.join('..')}`,
  );
  const notes = [...ranges, ...(budget === 'standard' ? [] : [`${budget} budget`])];
  const result = {
    condition: `audit:${found.threat}${notes.length > 0 ? ` (${notes.join(', ')})` : ''}`,
    seen: false,
    privileged: team.privileged || team.informed === true,
    labels: spec.labels ?? {},
    ...{ episodes, ...figuresOf(found.worst), returns, randomReturn: random.return.mean },
  };
  return { ...found, result, nominal, warnings: [...warnings, ...found.warnings] };
}

/** The first episode of an attack, for the report's player. */
export async function recordAttack(
  stage: Stage,
  condition: string,
  recipe: Recipe,
  seed: number,
): Promise<Recording> {
  const { player, pool, team, params, spec } = stage;
  const adversary = adversaryOf(recipe);
  try {
    const options = { pool, team, params, adversaries: [adversary], seed: evaluationSeed(seed) };
    const [episode] = await rollout({ ...options, first: 0, count: 1 });
    return record(
      { condition, env: player.config.env, spec, episode },
      player.training && readTeam(player.name),
    );
  } finally {
    adversary.dispose?.();
  }
}

/** Keeps an audit in the folder of a trained team, where reports and exports find it. */
export function keepInRun(
  { player, hooks }: Stage,
  name: string,
  threats: readonly StoredThreat[],
  recordings: readonly Recording[],
): void {
  const { training, config } = player;
  if (!training) return;
  const finished = new Date().toISOString();
  try {
    writeRecordings(player.name, name, recordings);
    writeAudit(player.name, name, {
      weightsSha256: training.weightsSha256,
      finished,
      env: config.env,
      sample: config.team.sample,
      threats,
    });
  } catch (error) {
    hooks.onNotice?.(`The audit is not kept in the run folder. ${messageOf(error)}`);
  }
}
