import { existsSync, readdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { InputError, suggest } from '../../errors.js';
import { digest } from '../storage/digest.js';
import { readTeam, weightsSha256 } from '../storage/team-file.js';
import { checkSweep } from './check.js';
import { resultSettings } from '../config/runtime-settings.js';
import { describePoint, tooManyJobs, variantsOf, type Point, type Variant } from './grid.js';
import { slugOf, type EvaluateJob, type Job, type Plan, type PlannedTeam, type Training } from './jobs.js';
import { isPath, linkedKeys, linkTo, parseReference, partsOf, spell } from './links.js';
import { MAX_JOBS, type SweepFile } from './sweep-file.js';
import { TeamSettings, type Linker } from './team-settings.js';

const RUNS = 'runs';

type Request = Pick<EvaluateJob, 'episodes' | 'seed' | 'recorded' | 'knownType' | 'pickedOn'>;

const withSeed = (name: string, seed: number | undefined): string =>
  seed === undefined ? name : `${name}, seed ${seed}`;

/** Turns a sweep file into jobs. Asking for a run plans it, after all that it needs. */
class Planner {
  readonly jobs = new Map<string, Job>();
  readonly reused: Record<string, string> = {};
  private readonly names: Set<string>;
  private readonly runs = new Map<string, string>();
  private readonly picks = new Map<Variant, string>();
  /** The names whose runs are being planned, outermost first. */
  private readonly asking: string[] = [];

  constructor(
    private readonly sweep: SweepFile,
    private readonly variants: ReadonlyMap<string, Variant>,
    private readonly settings: TeamSettings,
    /** By key. A run keeps its folder when its team is renamed. */
    private readonly folders: Map<string, string>,
  ) {
    this.names = new Set([...variants.keys(), ...Object.keys(sweep.attacks)]);
  }

  seedsOf(name: string): readonly number[] {
    const { seeds } = this.variants.get(name) ?? this.variant(this.sweep.attacks[name].team);
    return seeds.length > 0 ? seeds : this.sweep.seeds;
  }

  /** The key of a team's or an attack's run with this seed, or with its first if it has not this one. */
  run(name: string, wanted: number | undefined): string {
    const seed = this.seedsOf(name).find((each) => each === wanted) ?? this.seedsOf(name)[0];
    const id = withSeed(name, seed);
    const known = this.runs.get(id);
    if (known) return known;
    if (this.asking.includes(name))
      throw new InputError(
        `A run cannot need itself: ${[...this.asking, name].map((each) => `"${each}"`).join(' needs ')}.`,
      );
    this.asking.push(name);
    const variant = this.variants.get(name);
    const key = variant ? this.teamRun(variant, seed) : this.attack(name, seed);
    this.asking.pop();
    this.runs.set(id, key);
    return key;
  }

  /** Conditions that need other runs are played apart, so that a failure there does not hold up the rest. */
  test(variant: Variant, seed: number | undefined): PlannedTeam['runs'][number] {
    const { name, entry, seeds } = variant;
    const { against, episodes, knownType, seed: episodeSeed } = this.sweep.evaluation;
    const team = this.team(variant, seed);
    const groups = new Map<string, { conditions: string[]; known?: string }>();
    for (const condition of entry.against ?? against) {
      const bound = Object.hasOwn(knownType, condition) ? this.variant(knownType[condition]) : variant;
      const known = bound === variant ? undefined : this.team(bound, seed);
      const id = `${known} ${partsOf(condition, this.names).some((part) => typeof part !== 'string')}`;
      groups.set(id, { known, conditions: [...(groups.get(id)?.conditions ?? []), condition] });
    }
    const pickedOn = this.pickOf(variant)
      ? this.conditions(this.sweep.validation?.against ?? [], seed).against
      : undefined;
    const request = { episodes, seed: episodeSeed, pickedOn, recorded: seed === seeds[0] };
    const evaluations = [...groups.values()].map(({ conditions, known }, i) => {
      const title = `evaluate ${withSeed(name, seed)}${groups.size > 1 ? `, part ${i + 1}` : ''}`;
      return this.evaluate(title, variant, team, this.conditions(conditions, seed), {
        ...request,
        knownType: known,
      });
    });
    if (this.sweep.audit) {
      const settings = this.settings.playing(variant, this.sweep.evaluation.set, this.linker(undefined));
      const asked = { team, ...this.sweep.audit, episodes, seed: episodeSeed };
      const key = digest(['audit', asked, resultSettings(settings)]);
      const [title, needs] = [`audit ${withSeed(name, seed)}`, linkedKeys([asked, settings])];
      evaluations.push(
        this.add({ kind: 'audit', key, title, needs, ...asked, settings, recorded: request.recorded }),
      );
    }
    return { seed, key: linkedKeys(team)[0], evaluations };
  }

  /** The job that picks a team's settings, if it has several to pick from. */
  pickOf(variant: Variant): string | undefined {
    const { validation, evaluation } = this.sweep;
    if (variant.candidates.length < 2 || !validation || this.picks.has(variant))
      return this.picks.get(variant);
    // Other episodes than the test's, so that a lucky pick is not also a lucky result.
    const request = {
      episodes: validation.episodes ?? evaluation.episodes,
      seed: (evaluation.seed + 1) % 2 ** 32,
      recorded: false,
    };
    const candidates = variant.candidates.map((candidate) => {
      const label = describePoint(candidate);
      const evaluations = (validation.seeds ?? variant.seeds).map((seed) => {
        const name = withSeed(`${variant.name} ${label}`, seed);
        const run = this.train(name, [this.training(variant, candidate, seed)]);
        return this.evaluate(
          `validate ${name}`,
          variant,
          linkTo(run),
          this.conditions(validation.against, seed),
          request,
        );
      });
      return { label, evaluations };
    });
    const { by } = validation;
    const needs = candidates.flatMap(({ evaluations }) => evaluations);
    const key = digest(['pick', by, candidates]);
    this.picks.set(
      variant,
      this.add({ kind: 'pick', key, title: `pick for ${variant.name}`, needs, by, candidates }),
    );
    return key;
  }

  private variant(name: string): Variant {
    const variant = this.variants.get(name);
    if (variant) return variant;
    throw new InputError(`The sweep has no team "${name}". ${suggest(name, [...this.variants.keys()])}`);
  }

  private add(job: Job): string {
    const needs = [...new Set(job.needs)].filter((key) => !Object.hasOwn(this.reused, key));
    if (!this.jobs.has(job.key)) this.jobs.set(job.key, { ...job, needs });
    if (this.jobs.size > MAX_JOBS) throw tooManyJobs();
    return job.key;
  }

  private folderFor(key: string, name: string, seed: number): string {
    if (!this.folders.has(key)) this.folders.set(key, `${slugOf(name)}-seed${seed}-${key}`);
    return join(RUNS, this.folders.get(key) as string);
  }

  /** As `evaluate` and `attack` take it. */
  private team({ name, entry }: Variant, seed: number | undefined): string {
    return entry.scripted === undefined
      ? linkTo(this.run(name, seed))
      : this.settings.scripted(entry.scripted);
  }

  private teamRun(variant: Variant, seed: number): string {
    const { name, entry, candidates } = variant;
    if (entry.scripted !== undefined) throw new InputError(`"${name}" is scripted, so it has no run.`);
    if (entry.run === undefined) {
      const pick = this.pickOf(variant);
      return this.train(
        withSeed(name, seed),
        candidates.map((candidate) => this.training(variant, candidate, seed)),
        pick,
      );
    }
    const folder = this.settings.reusedRun(variant, seed);
    const key = reuseKey(folder);
    this.reused[key] = folder;
    return key;
  }

  private linker(seed: number | undefined): Linker {
    return (text) => {
      const { name, suffix } = parseReference(text, this.names);
      return linkTo(this.run(name, seed)) + suffix;
    };
  }

  private training(variant: Variant, candidate: Point, seed: number): Training {
    const settings = { ...this.settings.training(variant, candidate, this.linker(seed)), seed };
    const key = digest(['train', resultSettings(settings)]);
    return {
      key,
      settings,
      folder: this.folderFor(key, `${variant.name} ${describePoint(candidate)}`, seed),
    };
  }

  private train(name: string, choices: Training[], pick?: string): string {
    const key = pick ? digest([pick, choices.map((choice) => choice.key)]) : choices[0].key;
    const needs = [...(pick ? [pick] : []), ...linkedKeys(choices)];
    return this.add({ kind: 'train', key, title: `train ${name}`, needs, choices, pick });
  }

  private attack(name: string, seed: number): string {
    const { kind: attackKind, set, team: victim } = this.sweep.attacks[name];
    const team = this.team(this.variant(victim), seed);
    const settings = { ...this.settings.playing(this.variant(victim), set, this.linker(seed)), seed };
    const key = digest(['attack', team, attackKind, resultSettings(settings)]);
    const [title, folder] = [`train ${withSeed(name, seed)}`, this.folderFor(key, name, seed)];
    return this.add({
      kind: 'attack',
      key,
      title,
      needs: linkedKeys([team, settings]),
      folder,
      team,
      attackKind,
      settings,
    });
  }

  private conditions(
    given: readonly string[],
    seed: number | undefined,
  ): Pick<EvaluateJob, 'against' | 'aliases'> {
    const aliases: Record<string, string> = {};
    const against = given.map((condition) =>
      partsOf(condition, this.names)
        .map((part) => {
          if (typeof part !== 'string') {
            const link = linkTo(this.run(part.name, seed));
            aliases[link] = spell({ ...part, suffix: '' });
            return link + part.suffix;
          }
          if (!isPath(part)) return part;
          aliases[resolve(this.sweep.folder, part)] = part;
          return resolve(this.sweep.folder, part);
        })
        .join('+'),
    );
    return { against, aliases };
  }

  private evaluate(
    title: string,
    variant: Variant,
    team: string,
    conditions: Pick<EvaluateJob, 'against' | 'aliases'>,
    request: Request,
  ): string {
    const settings = this.settings.playing(variant, this.sweep.evaluation.set, this.linker(undefined));
    const asked = { team, ...conditions, ...request };
    const key = digest(['evaluate', { ...asked, recorded: undefined }, resultSettings(settings)]);
    return this.add({
      kind: 'evaluate',
      key,
      title,
      needs: linkedKeys([asked, settings]),
      ...asked,
      settings,
    });
  }
}

/** The key that stands for a run that was trained elsewhere. */
export function reuseKey(folder: string): string {
  return digest(['reuse', weightsSha256(readTeam(folder))]);
}

/** Checks a sweep, and lists the jobs that it comes to in the folder `out`. It writes nothing. */
export async function planSweep(sweep: SweepFile, out: string): Promise<Plan> {
  const variants = variantsOf(sweep);
  const settings = new TeamSettings(sweep, [...variants.values()]);
  const existing = existsSync(join(out, RUNS)) ? readdirSync(join(out, RUNS)) : [];
  const planner = new Planner(
    sweep,
    variants,
    settings,
    new Map(existing.map((name) => [name.slice(-12), name])),
  );
  const threads = await checkSweep(sweep, variants, settings);
  const teams = [...variants.values()].map((variant) => ({
    variant,
    runs: [] as PlannedTeam['runs'][number][],
  }));
  // Seed by seed, so that a sweep that is cut short can still compare all its teams.
  for (let turn = 0; teams.some(({ variant }) => turn < Math.max(variant.seeds.length, 1)); turn++) {
    for (const { variant, runs } of teams) {
      if (turn < Math.max(variant.seeds.length, 1)) runs.push(planner.test(variant, variant.seeds.at(turn)));
    }
  }
  for (const name of Object.keys(sweep.attacks))
    for (const seed of planner.seedsOf(name)) planner.run(name, seed);
  return {
    title: sweep.title ?? sweep.name,
    description: sweep.description,
    teams: teams.map(({ variant, runs }) => ({
      name: variant.name,
      pick: planner.pickOf(variant),
      hardens: variant.entry.harden,
      runs,
    })),
    jobs: [...planner.jobs.values()],
    reused: planner.reused,
    threads,
  };
}
