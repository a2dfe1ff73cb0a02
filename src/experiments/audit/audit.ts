import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { z } from 'zod';
import { duration } from '../../durations.js';
import type { EnvSpec } from '../../envs/env.js';
import { InputError } from '../../errors.js';
import { validate } from '../../validate.js';
import { anchorPaths, type Layer } from '../config/config-layers.js';
import { seedSchema } from '../config/config.js';
import { resultSettings } from '../config/runtime-settings.js';
import { isModulePath } from '../config/user-module.js';
import type { Hooks } from '../setup/open-pool.js';
import type { Recording } from '../storage/recording.js';
import type { StoredThreat } from '../storage/audit-files.js';
import { writeStored } from '../storage/stored-json.js';
import { digest } from '../storage/digest.js';
import { lockFolder } from '../storage/folder-lock.js';
import { budgetFor, parseBudget, type Budget } from './budget.js';
import { Contest, type Entry, type Venue } from './contest.js';
import { Crew } from './crew.js';
import { hijack } from './hijack.js';
import { Journal } from './journal.js';
import { keepInRun, makeFolder, recordAttack, saveAttack, storedThreat } from './keeping.js';
import { figuresOf, type Audit, type AuditProgress, type ThreatResult } from './result.js';
import { savedAttackers } from './saved-attackers.js';
import { sensors } from './sensors.js';
import { measureSpeed } from './speed.js';
import { Stage } from './stage.js';
import { survey as surveyOf } from './survey.js';
import {
  parseThreats,
  THREAT_KINDS,
  type Campaign,
  type NamedThreat,
  type SavedAttacker,
} from './threats.js';
import { findingsOf, surveyWarnings } from './verdict.js';
import { world } from './world.js';
import { contentsOf, envContents } from '../storage/run-inputs.js';

/** Raise this whenever a change to the attacks or their budgets changes what an audit finds. */
const ENSEMBLE = 1;

/** Below this many env steps in all, starting other processes takes longer than it saves. */
const FEWEST_SHARED_STEPS = 300_000;

const CAMPAIGNS = { hijack, sensors, world };

const requestSchema = z.object({
  threats: z.union([z.string(), z.array(z.string())]).optional(),
  budget: z.union([z.string(), z.number()]).default('standard'),
  episodes: z.number().int().min(1).max(1e5).default(50),
  seed: seedSchema.default(0),
  against: z.array(z.string()).default([]),
});

export interface AuditOptions extends Hooks {
  /** A run folder, `scripted:NAME`, or the path of a controller's module. */
  readonly team: string;
  /** `hijack[:k]`, `sensors[:budget]` and `world`. By default, all that apply. */
  readonly threats?: readonly string[];
  /** For each threat: `quick`, `standard` (the default), `thorough`, or a number of env steps. */
  readonly budget?: string | number;
  /** For each figure. 50 by default. */
  readonly episodes?: number;
  /** Picks the episodes, which are those of `evaluate` with the same seed, and the attacks' draws. 0 by default. */
  readonly seed?: number;
  /** Settings laid over the run's, as for `evaluate`. `threads` is the number of processes. */
  readonly config?: Layer;
  /** Trained attackers to try as well as the run's own. */
  readonly against?: readonly string[];
  /** The folder for the result and the attacks. By default, one in the run's folder. */
  readonly out?: string;
  onProgress?(progress: AuditProgress): void;
}

type Planned = NamedThreat & { readonly campaign: Campaign };

/** A threat that does not apply is an error if `strict`, and is otherwise left out. */
function planThreats(
  stage: Stage,
  threats: readonly NamedThreat[],
  strict: boolean,
  leftOut: string[],
): Planned[] {
  return threats.flatMap((threat) => {
    try {
      return [{ ...threat, campaign: CAMPAIGNS[threat.kind](stage, threat.size) }];
    } catch (error) {
      const given =
        threat.kind === 'world' && Object.keys(stage.player.config.attack.ranges ?? {}).length > 0;
      if (strict || given || !(error instanceof InputError)) throw error;
      leftOut.push(`${threat.name}: ${error.message}`);
      return [];
    }
  });
}

/** The named threats, which must all apply, or else all that do. `leftOut` gains the reasons for the others. */
export function applicableThreats(
  stage: Stage,
  names: readonly string[] | undefined,
  leftOut: string[],
): NamedThreat[] {
  return planThreats(stage, parseThreats(names ?? THREAT_KINDS), names !== undefined, leftOut);
}

/** About how many env steps a budget comes to. Most are plain steps of search, and the rest cost more. */
const stepsIn = ({ amount, price }: Budget): number => amount / price({ teamPasses: 1, attackerPasses: 2 });

async function announceSpeed(stage: Stage, steps: number): Promise<void> {
  const speed = await measureSpeed(stage);
  stage.hooks.onNotice?.(
    `The simulator plays about ${Number(speed.toPrecision(2))} steps a second, so this budget will take about ` +
      `${duration(steps / speed)}. A number of env steps as the budget sets another length.`,
  );
}

async function auditThreat(
  venue: Venue,
  { name, kind, campaign }: Planned,
  saved: readonly SavedAttacker[],
  folder: string,
): Promise<{ result: ThreatResult; worst: Entry; entries: Entry[] }> {
  const { survey, budget } = venue;
  const contest = new Contest(venue, name, campaign.settled && survey.deterministic && !survey.samples);
  await campaign.run(
    contest,
    saved.filter(({ stored }) => campaign.admits(stored, survey)),
  );
  if (contest.envSteps > 1.25 * budget.amount) {
    contest.warnings.push(
      `Scoring ${venue.episodes} episodes took ${contest.envSteps} env steps, which is over the budget.`,
    );
  }
  await contest.runOff();
  if (campaign.allowsNominal) contest.concede();
  const findings = findingsOf(contest);
  const worst = contest.worst() as Entry;
  const file = { threat: name, attack: worst.attack, recipe: worst.recipe };
  return {
    result: {
      threat: name,
      ...campaign.describe(survey),
      ...findings,
      saved: saveAttack(folder, kind, file),
    },
    worst,
    entries: contest.entries,
  };
}

interface InnerOptions extends AuditOptions {
  /** Whether the result goes into the team's run folder too, for reports. */
  readonly keep: boolean;
  /** Leaves out a named threat that the team cannot have, as a sweep of unlike teams needs. */
  readonly lenient?: boolean;
  /** A cap on a named budget. */
  readonly mostSteps?: number;
}

/** An audit, with what sweeps and hardening need of it. `entries` has each threat's attacks. */
export async function runAudit(options: InnerOptions): Promise<{
  audit: Audit;
  stored: StoredThreat[];
  entries: Entry[][];
  recordings: Recording[];
  spec: EnvSpec;
}> {
  const { threats: names, budget: asked, episodes, seed, against } = validate(requestSchema, options);
  const named = names === undefined ? undefined : parseThreats(names);
  const size = parseBudget(asked);
  const changes = anchorPaths(options.config ?? {}, process.cwd());
  const stage = await Stage.open(options.team, changes, options);
  const held: (() => unknown)[] = [() => stage.close()];
  try {
    const { player, spec } = stage;
    const leftOut: string[] = [];
    const threats = planThreats(
      stage,
      named ?? parseThreats(THREAT_KINDS),
      named !== undefined && !options.lenient,
      leftOut,
    );
    const budget = budgetFor(size, spec, player.training?.weights ?? 0, options.mostSteps);
    const saved = savedAttackers(stage, against);
    const { env, team, attack, attacker, threads } = player.config;
    // A server may come back on another port. The survey will show whether it is the same simulator.
    const subject = [
      ENSEMBLE,
      player.training?.weightsSha256 ?? contentsOf(player.name) ?? player.name,
      resultSettings({ env: { ...env, url: undefined } }),
      envContents(env),
      team.sample,
      attack,
      attacker,
    ];
    const name = digest([subject, threats.map((each) => each.name), size, episodes, seed, against]);
    const folder = makeFolder(stage, name, options.out);
    held.push(lockFolder(folder));

    const steps = threats.length * stepsIn(budget);
    const outside = stage.remote || options.createEnv !== undefined;
    const cores = 'threads' in changes && typeof threads === 'number' ? threads : availableParallelism();
    const processes = outside || steps < FEWEST_SHARED_STEPS ? 1 : cores;
    if (outside || isModulePath(String(env.name)))
      await announceSpeed(stage, steps / processes + 2 * episodes * spec.stepLimit);
    const survey = await surveyOf(stage, { seed, episodes });
    const strangers = saved.filter(
      ({ name: path, stored }) =>
        against.includes(path) && !threats.some(({ campaign }) => campaign.admits(stored, survey)),
    );
    if (strangers.length > 0)
      throw new InputError(`The attacker ${strangers[0].name} goes beyond the threats of this audit.`);

    const journal = new Journal(join(folder, 'progress.bin'));
    if (journal.size > 0) options.onNotice?.(`Going on with the audit in ${folder}.`);
    // The survey is part of the fingerprint, so that results from a simulator that has since changed are not used.
    const fingerprint = digest([subject, spec, survey]);
    const crew = new Crew(stage, changes, processes, journal, fingerprint);
    held.push(crew.close);
    const venue = {
      stage,
      crew,
      survey,
      budget,
      seed,
      episodes,
      onProgress: options.onProgress ?? (() => {}),
    };
    const found = [];
    for (const threat of threats) found.push(await auditThreat(venue, threat, saved, folder));

    const result: Audit = {
      ...{ team: player.name, ensemble: ENSEMBLE, budget: size, episodes, seed },
      nominal: figuresOf(survey.nominal),
      random: figuresOf(survey.random),
      threats: found.map((each) => each.result),
      ...{ leftOut, warnings: surveyWarnings(survey), folder },
    };
    const stored = found.map(({ result: threat, worst }) =>
      storedThreat(stage, result, threat, worst.returns),
    );
    const recordings = [];
    for (const [i, { worst }] of found.entries())
      recordings.push(await recordAttack(stage, stored[i].result.condition, worst.recipe, seed));
    writeStored(join(folder, 'audit.json'), result);
    if (options.keep) keepInRun(stage, name, stored, recordings);
    journal.remove();
    return { audit: result, stored, entries: found.map((each) => each.entries), recordings, spec };
  } finally {
    for (const release of held.reverse()) await release();
  }
}

/**
 * Finds how badly a team can be hurt under each threat. An audit that is stopped goes on where it was when it is
 * asked for again. Its result does not depend on the number of cores.
 */
export async function audit(options: AuditOptions): Promise<Audit> {
  return (await runAudit({ ...options, keep: true })).audit;
}
