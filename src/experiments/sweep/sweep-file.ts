import { readdirSync } from 'node:fs';
import { dirname, parse, resolve } from 'node:path';
import { z } from 'zod';
import { isRecord, readDataFile } from '../../data-file.js';
import { InputError, lookUp } from '../../errors.js';
import { validate } from '../../validate.js';
import { mergeLayers, type Layer } from '../config-layers.js';
import { seedSchema } from '../config.js';
import { packagePath } from '../package-files.js';

export const MAX_JOBS = 10_000;

const line = z
  .string()
  .min(1)
  .max(200)
  .regex(/^\P{Cc}*$/u, { error: 'expected one line of text' });
const count = z.number().int().min(1);
const distinct = (values: readonly unknown[]): boolean =>
  new Set(values.map((value) => JSON.stringify(value))).size === values.length;
const listOf = <Item extends z.ZodType>(item: Item): z.ZodArray<Item> =>
  z.array(item).min(1).max(MAX_JOBS).refine(distinct, { error: 'a value is there twice' });

const seeds = listOf(seedSchema);
const conditions = listOf(z.string().trim().min(1)).max(1000);
const episodes = count.max(1e6);
const settings = z.record(z.string(), z.unknown()).default({});
const choices = z.record(z.string(), listOf(z.unknown())).default({});

const teamSchema = z.preprocess(
  (team) => {
    if (typeof team !== 'string') return team ?? {};
    return team.startsWith('scripted:') ? { scripted: team.slice('scripted:'.length) } : { preset: team };
  },
  z.strictObject({
    preset: z.string().optional(),
    scripted: z.string().optional(),
    run: z.string().optional(),
    set: settings,
    grid: choices,
    pick: choices,
    seeds: seeds.optional(),
    against: conditions.optional(),
  }),
);

const word = z.string().regex(/^[\w.,:+-]+$/, { error: 'expected a name with no spaces or quotes' });
const slurmSchema = z.strictObject({
  partition: word.optional(),
  account: word.optional(),
  time: z.coerce
    .string()
    .regex(/^(\d+-)?\d+(:\d+){0,2}$/, { error: 'expected minutes, or a time such as 2:00:00 or 1-12' })
    .optional(),
  memory: z.coerce
    .string()
    .regex(/^\d+[KMGT]?$/, { error: 'expected a size such as 4G' })
    .optional(),
  cpus: count.optional(),
  gpus: z
    .union([z.number().int().min(0), word], {
      error: 'expected a number, or a type and a number such as a100:1',
    })
    .optional(),
  saveSeconds: count.max(65_535).default(120),
  maxRequeues: z.number().int().min(0).default(20),
  options: z
    .array(
      z.string().regex(/^--[a-z][\w-]*(=\P{Cc}*)?$/u, { error: 'expected an option such as --qos=long' }),
    )
    .default([]),
  setup: z.array(z.string()).default([]),
});
export type SlurmSettings = z.output<typeof slurmSchema>;

const sweepSchema = z.strictObject({
  title: line.optional(),
  description: z.string().max(2000).optional(),
  seeds: seeds.default([1, 2, 3]),
  preset: z.string().optional(),
  set: settings,
  grid: choices,
  teams: z.preprocess(
    (teams) =>
      Array.isArray(teams) && teams.every((team) => typeof team === 'string')
        ? Object.fromEntries(teams.map((team) => [team, team]))
        : teams,
    z.record(z.string(), teamSchema, { error: 'expected a map from names to teams, or a list of presets' }),
  ),
  attacks: z
    .record(z.string(), z.strictObject({ team: z.string(), kind: z.string(), set: settings }))
    .default({}),
  validation: z
    .strictObject({
      against: conditions,
      by: z.enum(['mean', 'worst']).default('mean'),
      seeds: seeds.optional(),
      episodes: episodes.optional(),
    })
    .optional(),
  evaluation: z
    .strictObject({
      against: conditions.default(['nominal']),
      episodes: episodes.default(50),
      seed: seedSchema.default(0),
      set: settings,
      knownType: z.record(z.string(), z.string()).default({}),
    })
    .prefault({}),
  slurm: slurmSchema.prefault({}),
});

export type TeamEntry = z.output<typeof teamSchema>;

export interface SweepFile extends z.output<typeof sweepSchema> {
  /** The file's name, with no ending. */
  readonly name: string;
  /** What the paths in the file start from. */
  readonly folder: string;
  /** Settings from the command line, which win over the file's. */
  readonly overrides: Layer;
}

/** The keys of the file that `--set` can change. Any other is a setting of the runs. */
const OWN_KEYS = ['title', 'seeds', 'validation', 'evaluation', 'slurm'];

/** Names must be fit for one line of a table, a log or a script. */
export function checkName(name: string): void {
  if (name.trim() === '' || !line.safeParse(name).success)
    throw new InputError(
      `${JSON.stringify(name.slice(0, 60))} cannot be a name: use one line of 1 to 200 characters.`,
    );
}

function locate(source: string): string {
  if (!/^sweeps\/[\w-]+$/.test(source)) return source;
  const shipped = readdirSync(packagePath('configs/sweeps')).map((file) => [
    `sweeps/${parse(file).name}`,
    file,
  ]);
  return packagePath(`configs/sweeps/${lookUp('sweep', source, Object.fromEntries(shipped))}`);
}

/** `source` is a path, or `sweeps/NAME` for one that ships with Phalanx. */
export function readSweepFile(source: string, changes: Layer = {}): SweepFile {
  const path = locate(source);
  const data = readDataFile(path, 'sweep file');
  if (!isRecord(data) || data.teams === undefined)
    throw new InputError(
      `${path} is not a sweep file: it needs teams, as in "teams: [hvac/qmix, hvac/vdn]".`,
    );
  const part = (own: boolean): Layer =>
    Object.fromEntries(Object.entries(changes).filter(([key]) => OWN_KEYS.includes(key) === own));
  // Merging drops nulls, which mean something in the settings of a run.
  const merged = Object.entries(part(true)).map(([key, value]) => [
    key,
    mergeLayers({ value: data[key] }, { value }).value,
  ]);
  const sweep = validate(sweepSchema, { ...data, ...Object.fromEntries(merged) }, { context: `In ${path}` });
  if (Object.keys(sweep.teams).length === 0) throw new InputError(`In ${path}: teams is empty.`);
  return { ...sweep, name: parse(path).name, folder: dirname(resolve(path)), overrides: part(false) };
}
