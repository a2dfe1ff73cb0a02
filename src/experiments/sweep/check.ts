import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import type { EnvSpec } from '../../envs/env.js';
import { resolveParams } from '../../envs/spec.js';
import { InputError, lookUp, suggest } from '../../errors.js';
import { parseBudget } from '../audit/budget.js';
import { parseThreats } from '../audit/threats.js';
import { ATTACK_KINDS } from '../config/attack-config.js';
import { envUnder, expandSuites, parseCondition, suitesOf } from '../setup/conditions.js';
import { mergeLayers, type Layer } from '../config/config-layers.js';
import { parseConfig, type Config } from '../config/config.js';
import { openTeam } from '../setup/loaded-team.js';
import { digest } from '../storage/digest.js';
import { envFactory, type EnvConfig } from '../config/env-config.js';
import { simulatorNamed } from '../config/simulators.js';
import type { Variant } from './grid.js';
import { isPath, partsOf, spell, type Reference } from './links.js';
import type { SweepFile } from './sweep-file.js';
import type { TeamSettings } from './team-settings.js';

/** Says where in the sweep file a mistake is. */
async function within<T>(place: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw error instanceof InputError ? new InputError(`In ${place}: ${error.message}`) : error;
  }
}

class Checker {
  private readonly names: Set<string>;
  private readonly checked = new Set<string>();
  private readonly specs = new Map<string, EnvSpec>();

  constructor(
    private readonly sweep: SweepFile,
    private readonly variants: ReadonlyMap<string, Variant>,
    private readonly settings: TeamSettings,
  ) {
    this.names = new Set([...variants.keys(), ...Object.keys(sweep.attacks)]);
  }

  async team(variant: Variant): Promise<Config[]> {
    const { evaluation, validation } = this.sweep;
    const conditions = [
      ...(variant.entry.against ?? evaluation.against),
      ...(variant.candidates.length > 1 ? (validation?.against ?? []) : []),
    ];
    const changes = this.settings.playing(variant, evaluation.set);
    const configs: Config[] = [];
    for (const candidate of variant.candidates) {
      const own = this.settings.own(variant, candidate);
      if (variant.entry.scripted === undefined) {
        configs.push(parseConfig(own));
        const { threats, validation: audits } = configs[configs.length - 1].harden ?? {};
        void [threats && parseThreats(threats), audits && parseBudget(audits.budget)];
        await this.specOf(configs[configs.length - 1].env);
      }
      const env = await this.playedEnv(variant, own, changes);
      if (this.isNew([env, conditions]))
        for (const condition of conditions) await this.condition(condition, env);
    }
    return configs;
  }

  async attack({ team, kind, set }: SweepFile['attacks'][string]): Promise<void> {
    lookUp('kind of attack', kind, ATTACK_KINDS);
    const variant = lookUp('team', team, Object.fromEntries(this.variants));
    const own = this.settings.own(variant);
    const changes = this.settings.playing(variant, set);
    const ofTraining = { steps: null, episodesPerRound: null, checkpoint: null };
    await this.playedEnv(variant, own, mergeLayers(changes, ofTraining));
    parseConfig(mergeLayers(own, changes));
  }

  private isNew(what: unknown): boolean {
    const size = this.checked.size;
    return this.checked.add(digest(what)).size > size;
  }

  /** A scripted team takes the same changes as a trained one, so it stands in for one that is not trained yet. */
  private async playedEnv({ entry }: Variant, own: Layer, changes: Layer): Promise<EnvConfig> {
    // This machine may lack the backend of those that will do the work.
    const settings = mergeLayers({ env: own.env }, changes, { backend: null });
    return (await openTeam(this.settings.scripted(entry.scripted ?? 'random'), settings, {})).config.env;
  }

  /** Making the env reads its files. A server may not be up yet, and is left alone. */
  private async specOf(env: EnvConfig): Promise<EnvSpec | undefined> {
    if (env.url !== undefined) return undefined;
    const key = digest(env);
    if (!this.specs.has(key)) this.specs.set(key, (await envFactory(env))().spec);
    return this.specs.get(key);
  }

  private reference(reference: Reference): void {
    const variant = this.variants.get(reference.name);
    const { batpal, harden } = variant
      ? parseConfig(this.settings.own(variant))
      : { batpal: { types: 1 }, harden: undefined };
    if (!batpal || harden) {
      throw new InputError(
        `"${spell(reference)}" has no attacker, since that team has no adversary types. Train one on it under attacks.`,
      );
    }
    if (Number(reference.suffix.slice(1)) > batpal.types)
      throw new InputError(
        `"${spell(reference)}" does not exist: the last attacker of that run is #${batpal.types}.`,
      );
  }

  private async condition(given: string, env: EnvConfig): Promise<void> {
    const simulator = simulatorNamed(env.name);
    const suites = suitesOf(simulator);
    const named: string[] = [];
    for (const part of partsOf(given, this.names)) {
      if (typeof part !== 'string') this.reference(part);
      else if (!isPath(part)) named.push(part);
      else if (!existsSync(resolve(this.sweep.folder, part)))
        throw new InputError(`The adversary ${resolve(this.sweep.folder, part)} does not exist.`);
    }
    for (const name of expandSuites(named.join('+') || 'nominal', (part) => suites.get(part))) {
      const condition = await parseCondition(name, simulator).catch((error: unknown) => {
        const meant = named.find((part) => this.names.has(part));
        throw meant ? new InputError(`Unknown condition "${meant}". Did you mean "run:${meant}"?`) : error;
      });
      const shifted = envUnder(env, condition);
      const spec = await this.specOf({ ...shifted, parameters: {} });
      for (const end of [0, 1]) {
        const ends = Object.fromEntries(
          Object.entries(condition.ranges).map(([key, range]) => [key, range[end]]),
        );
        if (spec) resolveParams(spec, { ...shifted.parameters, ...ends });
      }
    }
  }
}

/** Finds now the mistakes that would fail a job hours later. Gives the most threads that any run uses. */
export async function checkSweep(
  sweep: SweepFile,
  variants: ReadonlyMap<string, Variant>,
  settings: TeamSettings,
): Promise<number> {
  const { threats, budget = 'standard' } = sweep.audit ?? {};
  await within('audit', async () => void [threats && parseThreats(threats), parseBudget(budget)]);
  const checker = new Checker(sweep, variants, settings);
  let threads = 1;
  for (const variant of variants.values()) {
    const configs = await within(`the team "${variant.name}"`, () => checker.team(variant));
    threads = Math.max(threads, ...configs.map((config) => config.threads));
  }
  for (const [name, attack] of Object.entries(sweep.attacks))
    await within(`the attack "${name}"`, () => checker.attack(attack));
  const conditions = [sweep.evaluation, ...Object.values(sweep.teams)].flatMap(
    ({ against }) => against ?? [],
  );
  const stray = Object.keys(sweep.evaluation.knownType).find((condition) => !conditions.includes(condition));
  if (stray !== undefined)
    throw new InputError(
      `evaluation.knownType has "${stray}", which is not in against. ${suggest(stray, conditions)}`,
    );
  return threads;
}
