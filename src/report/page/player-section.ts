import type { TeamRecording } from '../page-data.js';
import { formatValue } from '../verdict.js';
import { canvas } from './chart.js';
import { button } from './controls.js';
import { fill, html, section } from './dom.js';
import { saveSvg } from './save-svg.js';
import { drawAside, drawScene } from './scenes/scene.js';
import type { View } from './view.js';

/** An episode takes about this long to play, within these times for a frame. */
const EPISODE_MS = 9000;
const FRAME_MS = { least: 60, most: 350 };

class Player {
  readonly element: HTMLElement;
  private index = 0;
  /** Whether the reader has neither played nor moved this episode. */
  private fresh = true;
  private timer?: number;
  private readonly teams = html('select', { 'aria-label': 'Team' });
  private readonly conditions = html('select', { 'aria-label': 'Condition' });
  private readonly slider = html('input', { type: 'range', min: 0, 'aria-label': 'Step' });
  private readonly toggle = button(
    'Play',
    () => (this.timer === undefined ? this.play() : this.pause()),
    'play',
  );
  private readonly clock = html('output');
  private readonly facts = html('p', { class: 'facts' });
  private readonly panes = [drawScene, drawAside].map((draw) =>
    canvas((width) => draw({ recording: this.recording, index: this.index, width })),
  );

  constructor(
    private readonly view: View,
    private recording: TeamRecording,
  ) {
    const [stage, aside] = this.panes.map(({ element }) => element);
    const drawn = (): SVGSVGElement[] =>
      [stage, aside].flatMap((pane) => [...pane.children] as SVGSVGElement[]);
    const save = button(
      'Save SVG',
      () => saveSvg(`${this.recording.team} ${this.recording.condition}`, drawn()),
      'quiet',
    );
    this.element = html(
      'figure',
      { class: 'card player', 'aria-label': 'Episode' },
      html('figcaption', {}, this.teams, this.conditions, save),
      html('div', { class: 'transport' }, this.toggle, this.slider, this.clock),
      html('div', { class: 'panes' }, stage, html('div', {}, this.facts, aside)),
    );
    for (const select of [this.teams, this.conditions])
      select.addEventListener('change', () => this.choose());
    this.slider.addEventListener('input', () => {
      this.pause();
      this.show(this.slider.valueAsNumber);
    });
    this.load(recording);
  }

  private choose(): void {
    const own = this.view.task.recordings.filter(({ team }) => team === this.teams.value);
    this.load(own.find(({ condition }) => condition === this.conditions.value) ?? own[0]);
  }

  private load(recording: TeamRecording): void {
    const { recordings, conditions } = this.view.task;
    const options = (
      all: readonly { name: string }[],
      has: (name: string) => boolean,
      chosen: string,
    ): HTMLElement[] =>
      all
        .filter(({ name }) => has(name))
        .map(({ name }) => html('option', { value: name, selected: name === chosen && '' }, name));
    const own = recordings.filter(({ team }) => team === recording.team);
    fill(
      this.teams,
      options(this.view.teams, (name) => recordings.some(({ team }) => team === name), recording.team),
    );
    fill(
      this.conditions,
      options(conditions, (name) => own.some(({ condition }) => condition === name), recording.condition),
    );
    const { victims, frames } = recording;
    const taken = victims.length > 1 ? `Agents ${victims.join(', ')} are` : `Agent ${victims[0]} is`;
    fill(
      this.facts,
      victims.length > 0 ? html('b', { class: 'alarm' }, `${taken} taken over.`) : 'No agent is taken over.',
      ` The episode’s return is ${formatValue(frames[frames.length - 1].earned, 'return')}.`,
    );
    this.recording = recording;
    this.slider.max = String(frames.length - 1);
    this.pause();
    // A third of the way in, a still picture already says something.
    this.show(Math.floor(frames.length / 3));
    this.fresh = true;
  }

  private show(index: number): void {
    const { frames } = this.recording;
    this.fresh = false;
    this.index = index;
    this.slider.value = String(index);
    this.clock.textContent = `step ${frames[index].step} of ${frames[frames.length - 1].step}`;
    for (const { redraw } of this.panes) redraw();
  }

  private play(): void {
    const last = this.recording.frames.length - 1;
    if (this.fresh || this.index === last) this.show(0);
    this.toggle.textContent = 'Pause';
    this.timer = window.setInterval(
      () => (this.index < last && this.element.isConnected ? this.show(this.index + 1) : this.pause()),
      Math.min(Math.max(EPISODE_MS / last, FRAME_MS.least), FRAME_MS.most),
    );
  }

  private pause(): void {
    window.clearInterval(this.timer);
    this.timer = undefined;
    this.toggle.textContent = 'Play';
  }
}

export function playerSection(view: View): HTMLElement | undefined {
  const { recordings } = view.task;
  if (recordings.length === 0) return undefined;
  const interest = ({ victims, frames }: TeamRecording): number =>
    victims.length === 0 ? 0 : frames[0].beliefs ? 2 : 1;
  const first = recordings.reduce((best, each) => (interest(each) > interest(best) ? each : best));
  return section(
    'episodes',
    'Watch an episode',
    'The first episode of each evaluation, not a chosen one. Teams that were evaluated alike face the same episode.',
    new Player(view, first).element,
  );
}
