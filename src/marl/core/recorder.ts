import type { Frame } from '../../envs/pool.js';
import { copy } from './copy.js';
import type { Episode } from './episode.js';
import type { Numbers } from './state-dict.js';

/** Keeps a copy of each step of a group of episodes, and cuts the single episodes out afterwards. */
export class Recorder {
  private readonly observations: Float32Array[] = [];
  private readonly states: Float32Array[] = [];
  private readonly masks: Uint8Array[] = [];
  private readonly choices: Int32Array[] = [];
  private readonly actions: Int32Array[] = [];
  private readonly rewards: Float64Array[] = [];

  constructor(private readonly episodes: number) {}

  /** Takes ownership of `seen`, the observations after any attack on them. */
  addView(frame: Frame, seen: Float32Array): void {
    this.observations.push(seen);
    this.states.push(frame.states.slice());
    if (frame.masks) this.masks.push(frame.masks.slice());
  }

  /** Takes ownership of `actions`. */
  addStep(choices: Int32Array, actions: Int32Array, outcome: Frame): void {
    this.choices.push(choices.slice());
    this.actions.push(actions);
    this.rewards.push(outcome.rewards.slice());
  }

  /** The episode in `slot`, which must have ended at the step just added. */
  cut(slot: number, terminated: boolean, figures: Episode['figures']): Episode {
    const column = <T extends Numbers>(steps: T[], Type: new (size: number) => T): T => {
      const width = steps[0].length / this.episodes;

      const values = new Type(steps.length * width);
      steps.forEach((step, time) => copy(step, slot * width, values, time * width, width));
      return values;
    };
    return {
      length: this.rewards.length,
      observations: column(this.observations, Float32Array),
      states: column(this.states, Float32Array),
      masks: this.masks.length > 0 ? column(this.masks, Uint8Array) : undefined,
      choices: column(this.choices, Int32Array),
      actions: column(this.actions, Int32Array),
      rewards: column(this.rewards, Float64Array),
      terminated,
      figures,
    };
  }
}
