import { resolve } from 'node:path';
import { InputError } from '../../errors.js';
import { anchorPaths, mergeLayers, parseAssignments, type Layer } from '../config/config-layers.js';
import { readLayers } from '../config/presets.js';
import { isModulePath } from '../config/user-module.js';
import { usualEnvOf } from '../config/controllers.js';
import { valueAt } from '../config/runtime-settings.js';
import { residualLearner } from '../harden/hardening-config.js';
import { readRun } from '../storage/run-folder.js';
import { isTrainedHere, type Point, type Variant } from './grid.js';
import { isReference, mapStrings } from './links.js';
import type { SweepFile } from './sweep-file.js';

/** Turns a `run:NAME` into a link. */
export type Linker = (reference: string) => string;

/** Merges settings whose keys may be dotted, and keeps their nulls. */
function stack(layers: readonly Point[]): Layer {
  const entries = layers.flatMap((layer) => Object.entries(layer)).filter(([, value]) => value !== undefined);
  return parseAssignments(entries.map(([key, value]) => `${key}=${JSON.stringify(value)}`));
}

function nested(settings: Point): Layer {
  const stray = Object.keys(settings).find((key) => !/^[\w-]+(\.[\w-]+)*$/.test(key));
  if (stray !== undefined)
    throw new InputError(`"${stray}" is not the key of a setting, such as algorithm.mixer.`);
  const layer = stack([settings]);
  if (layer.seed !== undefined)
    throw new InputError('seed cannot be set in a sweep. Use seeds, as in [1, 2, 3].');
  if (layer.preset !== undefined)
    throw new InputError('preset is not a setting. Give each preset a team of its own.');
  return layer;
}

/** Of the settings for all runs, those that hold when a team is attacked or evaluated. */
function forPlaying({ backend, threads, attack }: Layer): Layer {
  return { backend, threads, attack };
}

/** Lays the settings of a sweep file over one another. */
export class TeamSettings {
  private readonly presets = new Map<string, Layer>();

  constructor(
    private readonly sweep: SweepFile,
    private readonly variants: readonly Variant[],
  ) {}

  /** All but the seed. */
  training({ entry, point }: Variant, candidate: Point, link?: Linker): Layer {
    const { set, overrides, preset } = this.sweep;
    const layers = [
      this.layer(set, link),
      this.layer(entry.set, link),
      this.layer(overrides, link, process.cwd()),
      this.layer({ ...point, ...candidate }, link),
    ];
    // `attack` bears only on attackers, so changing it must not make this another run.
    if (entry.harden === undefined)
      return mergeLayers(this.preset(entry.preset ?? preset), ...layers, { attack: null });
    const source = this.sourceOf(entry.harden);
    if (source.entry.scripted === undefined)
      return stack([...layers, this.layer({ 'harden.team': `run:${source.name}` }, link)]);
    const team = this.scripted(source.entry.scripted);
    const { env = {} } = this.playing(source, {});
    const usual = (env as Layer).url === undefined ? { env: { name: usualEnvOf(team) } } : {};
    return mergeLayers(usual, { env }, ...layers, { harden: { team } });
  }

  /** A scripted team's name, as `evaluate` takes it. */
  scripted(name: string): string {
    return isModulePath(name) ? resolve(this.sweep.folder, name) : `scripted:${name}`;
  }

  /** What is laid over a team's own settings to attack or evaluate it. `own` are those of the attack or evaluation. */
  playing(variant: Variant, own: Point, link?: Linker): Layer {
    const { sweep } = this;
    const given = [
      this.layer(sweep.set),
      this.layer(variant.entry.set),
      this.layer(sweep.overrides, undefined, process.cwd()),
    ];
    // A team that is trained here has had these settings of the env already.
    const envs = isTrainedHere(variant.entry) ? [] : given.map(({ env }) => ({ env }));
    const base = variant.entry.scripted === undefined ? {} : { env: this.scriptedEnv(variant) };
    const [shared, team, overrides] = given.map(forPlaying);
    // A hardened team's own `attack` says what it trains against, and must not narrow its test.
    const layers = [
      ...envs,
      shared,
      variant.entry.harden ? { ...team, attack: undefined } : team,
      this.layer(own, link),
      overrides,
    ];
    // Only a scripted team has no settings underneath for a null to undo.
    return variant.entry.scripted === undefined ? stack(layers) : mergeLayers(base, ...layers);
  }

  /** The run folder of a team that was trained elsewhere. */
  reusedRun({ entry }: Variant, seed: number): string {
    return resolve(this.sweep.folder, (entry.run as string).replaceAll('{seed}', String(seed)));
  }

  /** The settings that a team's run has, or will have. A scripted team has none. */
  own(variant: Variant, candidate: Point = {}): Layer {
    if (variant.entry.scripted !== undefined) return {};
    const { run, harden } = variant.entry;
    if (harden !== undefined) {
      const [source, given] = [this.sourceOf(harden), this.training(variant, candidate)];
      const trained = source.entry.scripted === undefined;
      return mergeLayers(trained ? this.own(source) : residualLearner(valueAt(given, 'env.name')), given);
    }
    if (run === undefined) return this.training(variant, candidate);
    return readRun(this.reusedRun(variant, variant.seeds[0])).layer;
  }

  private sourceOf(name: string): Variant {
    return this.variants.find((variant) => variant.name === name) as Variant;
  }

  /** That of its preset or the sweep's, or else that of the first team that is not scripted. */
  private scriptedEnv({ entry }: Variant): unknown {
    const preset = entry.preset ?? this.sweep.preset;
    const first = this.variants.find(({ entry: other }) => (other.scripted ?? other.harden) === undefined);
    return (preset === undefined && first ? this.own(first) : this.preset(preset)).env;
  }

  private preset(source: string | undefined): Layer {
    if (source === undefined) return {};
    if (!this.presets.has(source)) this.presets.set(source, readLayers(source, this.sweep.folder));
    return this.presets.get(source) as Layer;
  }

  private layer(settings: Point, link: Linker = (text) => `/${text}`, folder = this.sweep.folder): Layer {
    return anchorPaths(
      mapStrings(nested(settings), (text) => (isReference(text) ? link(text) : text)),
      folder,
    );
  }
}
