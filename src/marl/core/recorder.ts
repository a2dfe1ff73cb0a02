import type { Layout } from '../../envs/spec.js';
import { copy } from './copy.js';
import { episodeFields, type Episode, type EpisodeField } from './episode.js';
import type { Numbers } from './state-dict.js';

/** Keeps each step of a group of episodes, and cuts the single episodes out afterwards. */
export class Recorder {
  private readonly columns: (EpisodeField & { readonly steps: Numbers[] })[];

  constructor(layout: Layout) {
    this.columns = episodeFields(layout).map((field) => ({ ...field, steps: [] }));
  }

  /** Adds a step to some of the fields. Each array is [episode, entry], and must not change afterwards. */
  add(arrays: Partial<Record<EpisodeField['name'], Numbers>>): void {
    for (const { name, steps } of this.columns) if (arrays[name]) steps.push(arrays[name]);
  }

  /** The episode in `slot`, which must have ended at the step just added, after `length` steps. */
  cut(slot: number, ending: Pick<Episode, 'length' | 'terminated' | 'figures'>): Episode {
    const arrays = this.columns.map(({ name, Type, width, steps }) => {
      const values = new Type(steps.length * width);
      steps.forEach((step, time) => copy(step, slot * width, values, time * width, width));
      return [name, values];
    });
    return { ...Object.fromEntries(arrays), ...ending } as Episode;
  }
}
