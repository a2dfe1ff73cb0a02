/** An insider's search for the victims' actions, episode by episode. */
import { MOST_STEADY } from '../../marl/attack/planning/mutation.js';
import type { Planned } from '../../marl/attack/planning/planner.js';
import { layoutOf } from '../../envs/spec.js';
import { mean } from '../../statistics/statistics.js';
import type { Recipe } from '../storage/attack-file.js';
import type { Work } from './budget.js';
import type { Contest, Screened } from './contest.js';
import type { Start } from './learners.js';

/** The most sets of victims that are searched. */
const MOST_VICTIMS = 4;

/** A search is not worth starting with fewer tries than this for each of a victim's actions. */
const FEWEST_TRIES = 4;

/** The search on one set of victims. */
interface Line {
  readonly victims: readonly number[];
  readonly envSteps: number;
  /** The plans for the selection episodes, and for the test episodes. */
  readonly scouted: readonly Planned[];
  readonly found?: readonly Planned[];
}

const meanOf = (plans: readonly Planned[]): number => mean(plans.map((plan) => plan.return));

function recipeOf(victims: readonly number[], seed: number, plans: readonly Planned[]): Recipe {
  return { kind: 'plans', victims: [...victims], seed, actions: plans.map(({ actions }) => actions) };
}

export class Plans {
  private lines: Line[] = [];
  private readonly attack: string;

  /** `ranked` holds the attacks so far, and grows. Their best reactive ones guide the search. */
  constructor(
    private readonly contest: Contest,
    private readonly ranked: readonly Screened[],
  ) {
    this.attack = contest.foreseeable ? 'sequence-search' : 'planner';
  }

  /**
   * Searches a few selection episodes for each likely set of victims. That ranks the victims, and gives a learner
   * something to clone.
   */
  async scout(sets: readonly (readonly number[])[], share: number): Promise<Start | undefined> {
    const { contest } = this;
    const { stage, survey, episodes } = contest.venue;
    if (!survey.reproducible) return this.leaveOut('the same seed and actions do not give the same episode');
    if (!contest.foreseeable && !stage.pool.restore) {
      const cause = survey.samples
        ? 'the team draws its actions'
        : 'the env is not known to be deterministic';
      return this.leaveOut(`${cause}, and the env has no snapshots to plan from`);
    }
    if (contest.affordable(0.8, { teamPasses: 1 }) / episodes < this.least()) {
      return this.leaveOut(`the budget is too small for ${episodes} episodes`);
    }
    contest.begin(`scouting for ${this.attack}`);
    const searches = Math.max(Math.floor(contest.affordable(share, this.workOf(sets[0])) / this.least()), 1);
    const chosen = sets.slice(0, Math.min(MOST_VICTIMS, Math.ceil(searches / 4)));
    const count = Math.min(Math.max(Math.ceil(episodes / 4), 8), 64, Math.ceil(searches / chosen.length));
    const lines = chosen.map((victims) => ({ victims, envSteps: 0, scouted: [] }));
    const searched = await this.search(lines, contest.selectionSeed, count, share);
    // A few searched episodes are a noisy guide, so the order of the cheaper attacks counts as much.
    const promise = ({ victims, scouted }: Line): number =>
      meanOf(scouted) + mean(this.on(victims)[0]?.selection ?? [0]);
    this.lines = searched
      .map(({ line, plans }) => ({ ...line, scouted: plans }))
      .sort((a, b) => promise(a) - promise(b));
    const [{ victims, scouted }] = this.lines;
    const seed = contest.selectionSeed;
    return { victims, teacher: { recipe: recipeOf(victims, seed, scouted), seed, episodes: count } };
  }

  /** Spends the rest of the budget on the test episodes. */
  async finish(): Promise<void> {
    if (this.lines.length === 0) return;
    this.contest.begin(this.attack);
    if (!this.contest.foreseeable) return this.pass(this.lines.slice(0, 1), 0.98);
    // Where the future is settled, a search can go on from the last one, and the worst victim shows on the test itself.
    const { episodes } = this.contest.venue;
    const searches =
      this.contest.affordable(0.3, this.workOf(this.lines[0].victims)) / episodes / this.least();
    if (searches < 1) return this.pass(this.lines.slice(0, 1), 0.95);
    await this.pass(this.lines.slice(0, Math.floor(searches)), 0.3);
    await this.pass(this.lines.slice(0, 1), 0.5);
    await this.pass(this.lines.slice(0, 1), 0.98);
  }

  /** Searches the test episodes, and enters the plans. Entering plays them again, which checks them. */
  private async pass(lines: readonly Line[], share: number): Promise<void> {
    const { contest, attack } = this;
    const { seed, episodes } = contest.venue;
    const searched = await this.search(lines, seed, episodes, share);
    const others = contest.entries.filter(
      (entry) => entry.attack !== attack || !lines.some(({ victims }) => victims === entry.victims),
    );
    contest.entries.splice(0, Infinity, ...others);
    const entries = await contest.enter(
      searched.map(({ line: { victims, envSteps, scouted }, plans }) => ({
        ...{ attack, knowledge: 'insider', victims, envSteps },
        recipe: recipeOf(victims, seed, plans),
        selection: scouted.map((plan) => plan.return),
      })),
    );
    const differs = (a: number, b: number): boolean => Math.abs(a - b) > 1e-4 * (1 + Math.abs(a));
    const strayed = entries[0].returns.filter((value, episode) =>
      differs(value, searched[0].plans[episode].return),
    );
    if (strayed.length > 0 && !contest.warnings.some((warning) => warning.includes('played again'))) {
      contest.warnings.push(
        `${strayed.length} of ${episodes} plans gave another return when played again, so the simulator or the team ` +
          'does not repeat from its seed. The figure is that of the second play. Run `phalanx check` on the simulator.',
      );
    }
    this.lines = searched
      .map(({ line, plans }) => ({ ...line, found: plans }))
      .sort((a, b) => meanOf(a.found) - meanOf(b.found));
  }

  private search(
    lines: readonly Line[],
    seed: number,
    count: number,
    share: number,
  ): Promise<{ line: Line; plans: Planned[] }[]> {
    const { contest } = this;
    const { foreseeable, venue } = contest;
    const budgets = lines.map(({ victims }) =>
      Math.floor(contest.affordable(share, this.workOf(victims)) / lines.length / count),
    );
    return Promise.all(
      lines.map(async (line, at) => {
        const { victims, found } = line;
        const guides = this.guidesFor(victims);
        const task = { foreseeable, victims, guides, seed, budget: budgets[at], length: venue.survey.length };
        const plans = await Promise.all(
          Array.from({ length: count }, async (_, index) => {
            const earlier = found?.[index];
            const plan = await venue.crew.do('plan', {
              ...task,
              index,
              known: earlier && [earlier.moves, earlier.actions],
            });
            contest.charge(plan.envSteps, this.workOf(victims));
            return plan;
          }),
        );
        const envSteps = plans.reduce((sum, plan) => sum + plan.envSteps, line.envSteps);
        return { line: { ...line, envSteps }, plans };
      }),
    );
  }

  /** The attacks so far on these victims, with the most harmful first. */
  private on(victims: readonly number[]): Screened[] {
    return this.ranked
      .filter((each) => each.victims?.join() === victims.join())
      .sort((a, b) => mean(a.selection) - mean(b.selection));
  }

  /** The best script and the best learner. A plan that follows them for a stretch survives changes to its past. */
  private guidesFor(victims: readonly number[]): Recipe[] {
    const recipes = this.on(victims).map(({ recipe }) => recipe);
    const learner = recipes.find((recipe) => recipe.kind === 'network' && !recipe.network.settings.sample);
    const script = recipes.find(
      (recipe) => recipe.kind === 'script' || (recipe.kind === 'rogue' && recipe.name === 'rogue-worst'),
    );
    return [learner, script].filter((recipe) => recipe !== undefined);
  }

  private workOf(victims: readonly number[]): Work {
    return {
      teamPasses: 1,
      attackerPasses: this.guidesFor(victims).filter(({ kind }) => kind === 'network').length,
    };
  }

  /** The fewest env steps for the search of one episode. */
  private least(): number {
    const { stage, survey } = this.contest.venue;
    return FEWEST_TRIES * (Math.min(layoutOf(stage.spec).actionCount, MOST_STEADY) + 2) * survey.length;
  }

  private leaveOut(reason: string): undefined {
    this.contest.leftOut.push(`No actions were searched for, since ${reason}.`);
    return undefined;
  }
}
