import type { Measure, Ranking, TeamSummary } from '../../experiments/study/summary.js';
import type { PageTask } from '../page-data.js';
import { MEASURE_NAMES } from '../verdict.js';
import { seriesColour } from './theme.js';

/** More lines than this in one chart cannot be told apart. */
const TEAMS_AT_FIRST = 6;

/** What the reader has chosen to see of a task. */
export class View {
  measure: Measure;
  scope: Ranking['scope'] = 'unseen';
  /** In the order of the headline ranking. */
  readonly teams: TeamSummary[];
  /** The teams that line charts draw. */
  readonly shown: Set<string>;
  private readonly listeners: (() => void)[] = [];

  constructor(readonly task: PageTask) {
    const ranked = task.rankings[0]?.standings.map(({ team }) => team) ?? [];
    const place = ({ name }: TeamSummary): number =>
      ranked.includes(name) ? ranked.indexOf(name) : ranked.length;
    this.measure = task.measures[0];
    this.teams = task.teams.toSorted((a, b) => place(a) - place(b));
    this.shown = new Set(this.teams.slice(0, TEAMS_AT_FIRST).map(({ name }) => name));
  }

  get measureName(): string {
    return MEASURE_NAMES[this.measure];
  }

  get ranking(): Ranking | undefined {
    const rankings = this.task.rankings.filter(({ measure }) => measure === this.measure);
    return rankings.find(({ scope }) => scope === this.scope) ?? rankings[0];
  }

  colourOf(team: string): string {
    return seriesColour(this.teams.findIndex(({ name }) => name === team));
  }

  /** Calls `listener` now, and after each change. */
  watch(listener: () => void): void {
    this.listeners.push(listener);
    listener();
  }

  change(edit: () => void): void {
    edit();
    for (const listener of this.listeners) listener();
  }
}

export function capitalised(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}
