/** The cheap audits that feed the pool and pick the checkpoint. They never play the episodes of the final audits. */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { deriveSeed } from '../../random.js';
import { runAudit } from '../audit/audit.js';
import type { Entry } from '../audit/contest.js';
import { ADVERSARIES } from '../config/adversary-names.js';
import type { Layer } from '../config/config-layers.js';
import type { Config } from '../config/config.js';
import type { HardenConfig } from '../config/harden-config.js';
import type { Hooks } from '../setup/open-pool.js';
import { startRun } from '../storage/run-folder.js';
import { TEAM_FILE, writeTeam, type StoredTeam } from '../storage/team-file.js';
import { memberOf, type Member } from './pool.js';

/** How many of an audit's attacks on one threat join the pool, besides the worst of each name and on each victim. */
const NEWCOMERS = 4;

/** A team's mean returns in one audit. */
export interface Standing {
  readonly nominal: number;
  readonly random: number;
  /** For each threat. */
  readonly worst: readonly number[];
}

export interface Validation {
  readonly standing: Standing;
  readonly found: readonly Member[];
  /** The conditions of `evaluate` that training against them amounts to. */
  readonly conditions: readonly string[];
  readonly envSteps: number;
}

/** What an audit needs of a hardening run's settings. Local servers would only slow it. */
export function auditSettings({ env, attack, attacker, backend }: Config): Layer {
  return { env: { ...env, servers: 0 }, attack, attacker, backend };
}

function newcomers(threat: string, entries: readonly Entry[]): Member[] {
  const ranked = entries.filter(({ attack }) => attack !== 'none');
  ranked.sort((a, b) => a.result.return.mean - b.result.return.mean);
  const leads = (entry: Entry): boolean =>
    entry === ranked.find(({ attack }) => attack === entry.attack) ||
    entry === ranked.find(({ victims }) => victims?.join() === entry.victims?.join());
  return ranked
    .filter((entry, rank) => rank < NEWCOMERS || leads(entry))
    .map(({ recipe, result }) => memberOf(threat, recipe, result.return.mean));
}

function conditionsOf({ recipe }: Member): string[] {
  if (recipe?.kind === 'rogue')
    return [recipe.name, ...recipe.victims.map((victim) => `${recipe.name}@${victim}`)];
  return recipe?.kind === 'spoofing' && Object.hasOwn(ADVERSARIES, recipe.name)
    ? [`${recipe.name}:${recipe.budget}`]
    : [];
}

/** Audits a team that is still in memory. */
export async function validate(team: StoredTeam, config: Config, hooks: Hooks): Promise<Validation> {
  const { threats, validation } = config.harden as HardenConfig;
  const folder = mkdtempSync(join(tmpdir(), 'phalanx-validation-'));
  try {
    startRun(folder, config, team.spec, config.backend);
    writeTeam(join(folder, TEAM_FILE), team);
    const { audit, entries } = await runAudit({
      ...{ team: folder, threats, ...validation, createEnv: hooks.createEnv, signal: hooks.signal },
      config: { ...auditSettings(config), threads: config.threads },
      seed: deriveSeed(config.seed, 'validation'),
      mostSteps: Math.max(config.steps, team.spec.stepLimit),
      keep: false,
    });
    const found = audit.threats.flatMap(({ threat }, at) => newcomers(threat, entries[at]));
    const ranges = audit.threats.flatMap((threat) => Object.entries(threat.ranges ?? {}));
    return {
      standing: {
        nominal: audit.nominal.return.mean,
        random: audit.random.return.mean,
        worst: audit.threats.map(({ worst }) => worst.expectedReturn ?? worst.return.mean),
      },
      found,
      conditions: [
        ...found.flatMap(conditionsOf),
        ...ranges.map(([name, range]) => `${name}=${range.join('..')}`),
      ],
      envSteps: audit.threats.reduce((sum, { envSteps }) => sum + envSteps, 0),
    };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** What a loss of nominal return is a share of. */
function nominalScale({ nominal, random }: Pick<Standing, 'nominal' | 'random'>): number {
  return Math.min(Math.abs(nominal), Math.abs(nominal - random));
}

/** The lowest nominal return that is allowed to a team that began as `start`. */
export function floorOf(
  start: Pick<Standing, 'nominal' | 'random'>,
  loss: HardenConfig['nominalLoss'],
): number {
  return loss === 'any' ? -Infinity : start.nominal - loss * nominalScale(start);
}

/**
 * The mean, over the threats, of the share of the first harm that has been won back. A threat that did little harm
 * at first is measured against a tenth of the nominal return instead, so that its noise does not decide.
 */
export function meritOf({ worst }: Standing, start: Standing): number {
  const harmOf = (at: number): number =>
    Math.max(start.nominal - start.worst[at], nominalScale(start) / 10, 1e-12);
  return worst.reduce((sum, value, at) => sum + (value - start.worst[at]) / harmOf(at), 0) / worst.length;
}
