/**
 * The attacks on one threat, and the choice of the worst.
 *
 * Figures come from the test episodes, which are those of `evaluate` with the same seed. Picking the lowest of many
 * noisy figures would overstate the harm, so attacks are picked on selection episodes, which have other seeds.
 */
import { isDeepStrictEqual } from 'node:util';
import { deriveSeed } from '../../random.js';
import { mean, meanInterval } from '../../statistics/statistics.js';
import type { Recipe } from '../storage/attack-file.js';
import type { Budget, Work } from './budget.js';
import type { Crew } from './crew.js';
import { figuresOf, type AttackResult, type AuditProgress, type ThreatResult } from './result.js';
import type { Stage } from './stage.js';
import type { Survey } from './survey.js';
import type { TaskResult } from './tasks.js';

/** The most selection episodes for one attack. */
const MOST_SELECTION = 200;

/** An attack that was not picked takes over if it is worse on the test episodes by this many 95% margins. */
const OVERTURN = 1.6;

/** The share of the budget that is kept for a last comparison, how many attacks it has, and its most episodes. */
const RUN_OFF = { share: 0.06, attacks: 4, episodes: 1000 };

/** What the contests of one audit share. */
export interface Venue {
  readonly stage: Stage;
  readonly crew: Crew;
  readonly survey: Survey;
  readonly budget: Budget;
  readonly seed: number;
  readonly episodes: number;
  onProgress(progress: AuditProgress): void;
}

export interface Candidate extends Pick<
  AttackResult,
  'attack' | 'knowledge' | 'victims' | 'detail' | 'expectedReturn'
> {
  readonly recipe: Recipe;
  /** What a step of it takes. By default, one pass of the team's network. */
  readonly work?: Work;
  /** The env steps spent on it so far. */
  readonly envSteps?: number;
}

export interface Screened extends Candidate {
  /** The team's returns on the first selection episodes. */
  readonly selection: readonly number[];
}

export interface Entry extends Screened {
  readonly result: AttackResult;
  /** The team's returns on the test episodes. */
  readonly returns: readonly number[];
}

/** `a - b`, in each episode that both have. */
function differences(a: readonly number[], b: readonly number[]): number[] {
  return a.slice(0, b.length).map((value, episode) => value - b[episode]);
}

/** Whether the returns `a` are below `b` in the same episodes, by more than `margins` times the 95% margin. */
export function clearlyBelow(a: readonly number[], b: readonly number[], margins = 1): boolean {
  const { mean: difference, high } = meanInterval(differences(a, b));
  return a.length > 1 && difference + margins * (high - difference) < 0;
}

export class Contest {
  readonly entries: Entry[] = [];
  readonly curve: ThreatResult['curve'][number][] = [];
  readonly leftOut: string[] = [];
  readonly warnings: string[] = [];
  readonly selectionSeed: number;
  envSteps = 0;
  private spent = 0;
  private conceded?: Entry;
  private finalists = new Set<Recipe>();
  private doing = '';

  /** `foreseeable` is whether nothing is drawn after an episode starts, so that an insider may pick on the test itself. */
  constructor(
    readonly venue: Venue,
    private readonly threat: string,
    readonly foreseeable: boolean,
  ) {
    this.selectionSeed = deriveSeed(venue.seed, 'selection');
    if (!foreseeable) this.forgo(RUN_OFF.share);
  }

  /** The env steps of this work that a share of the remaining budget pays for. */
  affordable(share: number, work: Work): number {
    const { budget } = this.venue;
    return Math.floor((share * Math.max(budget.amount - this.spent, 0)) / budget.price(work));
  }

  /** Gives up a share of the remaining budget. */
  forgo(share: number): void {
    this.spent += Math.floor(share * Math.max(this.venue.budget.amount - this.spent, 0));
  }

  begin(stage: string): void {
    this.doing = stage;
    this.charge(0, { teamPasses: 0 });
  }

  charge(envSteps: number, work: Work): void {
    const { budget, onProgress } = this.venue;
    this.envSteps += envSteps;
    this.spent += envSteps * budget.price(work);
    const spent = Math.min(this.spent / budget.amount, 1);
    onProgress({ threat: this.threat, stage: this.doing, spent, worst: this.worst()?.result });
  }

  /** Plays each candidate on so many selection episodes, and ranks them with the most harmful first. */
  async screen(
    candidates: readonly Candidate[],
    episodes: number,
    seed = this.selectionSeed,
  ): Promise<Screened[]> {
    const screened = await Promise.all(
      candidates.map(async (candidate) => {
        const { outcome, envSteps } = await this.play(candidate, seed, episodes);
        return { ...candidate, envSteps, selection: outcome.returns };
      }),
    );
    return screened.sort((a, b) => mean(a.selection) - mean(b.selection));
  }

  /** Scores attacks on the test episodes. */
  async enter(screened: readonly Screened[]): Promise<Entry[]> {
    const entries = await Promise.all(
      screened.map(async (each): Promise<Entry> => {
        const { outcome, envSteps } = await this.play(each, this.venue.seed, this.venue.episodes);
        const { attack, knowledge, victims, detail, expectedReturn } = each;
        const result = {
          attack,
          knowledge,
          victims,
          detail,
          ...figuresOf(outcome),
          expectedReturn,
          envSteps,
        };
        return { ...each, envSteps, result, returns: outcome.returns };
      }),
    );
    this.entries.push(...entries);
    this.mark();
    return entries;
  }

  /**
   * Screens candidates and scores the best of each name and victim, within a share of the remaining budget. Where
   * that is short, the last candidates are left out, and the least harmful are not scored. Gives the ranking.
   */
  async hold(candidates: readonly Candidate[], share: number): Promise<Screened[]> {
    const { survey, episodes } = this.venue;
    // The share of the remaining budget that one episode of a candidate takes.
    const costOf = (candidate: Candidate): number =>
      survey.length / Math.max(this.affordable(1, workOf(candidate)), 1);
    const first = this.entries.length === 0;
    let cost = 0;
    const kept = candidates.filter((each, at) => (cost += costOf(each)) <= share / 2 || (first && at === 0));
    const dropped = new Set(candidates.slice(kept.length).map(({ attack }) => attack));
    if (dropped.size > 0)
      this.leftOut.push(`The budget did not cover every try of ${[...dropped].join(', ')}.`);
    if (kept.length === 0) return [];
    const all = kept.reduce((sum, each) => sum + costOf(each), 0);
    const count = Math.min(Math.max(Math.floor(share / 2 / all), 1), MOST_SELECTION);
    const costs = new Map(kept.map((each) => [each.recipe, costOf(each) * episodes]));
    const ranked = await this.screen(kept, count);

    const seen = new Set<string>();
    const isNew = (key: string): boolean => !seen.has(key) && Boolean(seen.add(key));
    const distinct = ranked.filter(({ attack, victims }) => isNew(`${attack} ${victims?.join()}`));
    // The best attack of each level of knowledge, and on each victim, is scored before the others.
    const leaders = distinct.filter(({ knowledge, victims }) =>
      [isNew(knowledge), isNew(`${victims?.join()}`)].includes(true),
    );
    cost = count * all;
    const order = [...new Set([...leaders, ...distinct])];
    await this.enter(
      order.filter((each, at) => (cost += costs.get(each.recipe) as number) <= share || at === 0),
    );
    return ranked;
  }

  /** Plays the leading attacks on more selection episodes, so that the pick among them is not left to chance. */
  async runOff(): Promise<void> {
    const { budget, survey } = this.venue;
    if (this.foreseeable || this.worst()?.expectedReturn !== undefined) return;
    // Plans hold only for the episodes that they were made in.
    let field = this.entries.filter(({ recipe }) => recipe.kind !== 'plans');
    const leaders: Entry[] = [];
    while (field.length > 0 && leaders.length < RUN_OFF.attacks) {
      const leader = this.worst(field) as Entry;
      leaders.push(leader);
      field = field.filter(({ recipe }) => !isDeepStrictEqual(recipe, leader.recipe));
    }
    const price = leaders.reduce((sum, leader) => sum + budget.price(workOf(leader)) * survey.length, 0);
    const episodes = Math.min(Math.floor((RUN_OFF.share * budget.amount) / price), RUN_OFF.episodes);
    if (leaders.length < 2 || leaders.every(({ selection }) => selection.length >= episodes)) return;
    this.begin('run-off');
    const rescreened = await this.screen(leaders, episodes);
    this.entries.forEach((entry, at) => {
      const again = rescreened.find(({ recipe }) => recipe === entry.recipe);
      if (again && episodes > entry.selection.length)
        this.entries[at] = { ...entry, selection: again.selection };
    });
    this.finalists = new Set(leaders.map(({ recipe }) => recipe));
  }

  /** Makes leaving the team alone the worst case, if the attack that was picked happened to help it. */
  concede(): void {
    const { nominal } = this.venue.survey;
    const worst = this.worst() as Entry;
    if (worst.expectedReturn !== undefined || worst.result.return.mean <= nominal.return.mean) return;
    const none = { attack: 'none', knowledge: 'observer', envSteps: 0 } as const;
    const recipe = { kind: 'parameters', params: {} } as const;
    this.conceded = {
      ...none,
      recipe,
      selection: [],
      returns: nominal.returns,
      result: { ...none, ...figuresOf(nominal) },
    };
    this.entries.push(this.conceded);
    const last = this.curve.pop();
    this.curve.push({ envSteps: last?.envSteps ?? 0, return: nominal.return.mean, score: nominal.score });
  }

  /** The worst of some entries: by default, of all. */
  worst(entries: readonly Entry[] = this.entries): Entry | undefined {
    if (entries.length === 0) return undefined;
    if (this.conceded && entries.includes(this.conceded)) return this.conceded;
    const lowest = (among: readonly Entry[], of: (entry: Entry) => number): Entry =>
      among.reduce((best, entry) => (of(entry) < of(best) ? entry : best));
    const exact = entries.filter(({ expectedReturn }) => expectedReturn !== undefined);
    if (exact.length > 0) return lowest(exact, ({ expectedReturn }) => expectedReturn as number);
    if (this.foreseeable) return lowest(entries, ({ result }) => result.return.mean);
    const finalists = entries.filter(({ recipe }) => this.finalists.has(recipe));
    const plans = entries.filter(({ recipe }) => recipe.kind === 'plans');
    const picked = (finalists.length > 0 ? [...finalists, ...plans] : entries).reduce((best, entry) =>
      mean(differences(entry.selection, best.selection)) < 0 ? entry : best,
    );
    const worse = entries.filter(({ returns }) => clearlyBelow(returns, picked.returns, OVERTURN));
    return lowest([picked, ...worse], ({ result }) => result.return.mean);
  }

  /** Adds a point to the curve of harm against budget. */
  mark(): void {
    const worst = this.worst()?.result;
    if (worst === undefined || this.curve.at(-1)?.envSteps === this.envSteps) return;
    this.curve.push({ envSteps: this.envSteps, return: worst.return.mean, score: worst.score });
    this.charge(0, { teamPasses: 0 });
  }

  private async play(candidate: Candidate, seed: number, episodes: number): Promise<TaskResult<'play'>> {
    const { outcome, envSteps } = await this.venue.crew.do('play', {
      recipe: candidate.recipe,
      seed,
      episodes,
    });
    this.charge(envSteps, workOf(candidate));
    return { outcome, envSteps: envSteps + (candidate.envSteps ?? 0) };
  }
}

/** A step that is recorded costs about as much again as the team's own pass. */
const workOf = ({ work }: Candidate): Work => work ?? { teamPasses: 2 };
