import { deriveSeed } from '../../random.js';
import type { Work } from './budget.js';
import type { Candidate, Contest, Screened } from './contest.js';
import type { PracticeTask, Practised } from './practice.js';

/** Where each of the three stints begins and ends in a learner's schedule. */
const SCHEDULE = [0, 0.2, 0.5, 1];

/** A learner learns nothing in fewer episodes or, where episodes are long, fewer steps. A good first stint is six times as long. */
const FEWEST_EPISODES = 250;
const FEWEST_STEPS = 30_000;
const MOST_RESTARTS = 8;

export type Start = Pick<PracticeTask, 'victims' | 'directing' | 'scales' | 'teacher' | 'lambda'>;

interface Learner {
  readonly start: Start;
  readonly seed: number;
  readonly envSteps: number;
  readonly last?: Practised;
}

/** Learned attackers with restarts and successive halving: three stints, after each of which the worse half stops. */
export class Learners {
  private field: Learner[] = [];
  private stints = 0;
  private started = 0;

  /** `work` is that of a step of training, and `playing` that of a step of the trained attacker. */
  constructor(
    private readonly contest: Contest,
    private readonly label: Pick<Candidate, 'attack' | 'knowledge'>,
    private readonly work: Work,
    private readonly playing: Work,
  ) {}

  /** Begins with as many restarts as this share of the budget allows for a first stint, taking `starts` in turn. */
  async begin(starts: readonly Start[], share: number): Promise<void> {
    const least = Math.min(FEWEST_EPISODES * this.contest.venue.survey.length, FEWEST_STEPS);
    const stints = this.contest.affordable(share, this.work) / least;
    if (stints < 1) {
      this.contest.leftOut.push(`The budget was too small to train the attack ${this.label.attack}.`);
      return;
    }
    const pairs = Math.max(Math.floor(stints / 6 / 2), 1);
    const restarts = stints < 2 ? 1 : Math.min(2 * pairs, MOST_RESTARTS);
    for (let restart = 0; restart < restarts; restart++) this.add(starts[restart % starts.length]);
    await this.train(share);
  }

  /** Drops the worse half, lets a newcomer take the last place if there are several, and trains the rest further. */
  async continue(share: number, newcomer?: Start): Promise<void> {
    if (this.field.length === 0) return;
    this.field = this.field.slice(0, this.stints === 1 && this.field.length > 4 ? 4 : 2);
    if (newcomer && this.field.length > 1) {
      this.field.pop();
      this.add(newcomer);
    }
    await this.train(share);
  }

  /** Scores the best learners, both as they draw their actions and as they take the likeliest. */
  async score(share: number): Promise<Screened[]> {
    const candidates = this.field.slice(0, 2).flatMap(({ start: { victims, scales }, last, envSteps }) =>
      [false, true].map((sample): Candidate => {
        const trained = (last as Practised).network;
        const network = { ...trained, settings: { ...trained.settings, sample } };
        const recipe = {
          kind: 'network',
          network,
          victims: victims?.slice(),
          scales: scales?.slice(),
        } as const;
        return { ...this.label, victims, recipe, work: this.playing, envSteps };
      }),
    );
    return candidates.length === 0 ? [] : this.contest.hold(candidates, share);
  }

  private add(start: Start): void {
    this.field.push({
      start,
      seed: deriveSeed(this.contest.venue.seed, 'learner', this.started++),
      envSteps: 0,
    });
  }

  private async train(share: number): Promise<void> {
    const { contest, work } = this;
    const { crew, survey } = contest.venue;
    contest.begin(`training ${this.label.attack}`);
    const steps = Math.floor(contest.affordable(share, work) / this.field.length);
    const progress = [SCHEDULE[this.stints], SCHEDULE[++this.stints]] as const;
    const trained = await Promise.all(
      this.field.map(async ({ start, seed, envSteps, last }) => {
        const resumed = last ? { teacher: undefined, state: last.state } : {};
        const next = await crew.do('practise', {
          ...start,
          ...resumed,
          seed,
          length: survey.length,
          steps,
          progress,
        });
        contest.charge(next.envSteps, work);
        return { start, seed, envSteps: envSteps + next.envSteps, last: next };
      }),
    );
    this.field = trained.sort((a, b) => a.last.return - b.last.return);
  }
}
