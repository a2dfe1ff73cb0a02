import { readdirSync } from 'node:fs';
import { dirname, parse, resolve } from 'node:path';
import { z } from 'zod';
import { isRecord, readDataFile } from '../../data-file.js';
import { InputError, lookUp } from '../../errors.js';
import { validate } from '../../validate.js';
import { mergeLayers, type Layer } from '../config/config-layers.js';
import { seedSchema } from '../config/config.js';
import { packagePath } from '../../package-files.js';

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

export const teamEntrySchema = z.strictObject({
  preset: z.string().optional().describe("A preset's name, or a config file's path."),
  scripted: z
    .string()
    .optional()
    .describe(
      "A scripted team, or a controller's module. Its env is that of its `preset`, or the sweep's, or else the first other team's.",
    ),
  run: z
    .string()
    .optional()
    .describe(
      'A finished run to evaluate, as in `../runs/mappo-seed{seed}`. Fresh attackers are kept in its folder.',
    ),
  harden: z
    .string()
    .optional()
    .describe(
      'Another team of the sweep, which this one hardens seed by seed. `set` may give `harden.threats` and the like.',
    ),
  set: settings.describe('Settings for this team.'),
  grid: choices.describe(
    'Each point is a team. `{mixer}` or `{algorithm.mixer}` in the name stands for its value; other values are added to the name.',
  ),
  pick: choices.describe(
    'Like `grid`, but only the point that does best on validation is reported. The validation conditions then count as seen by this team.',
  ),
  seeds: seeds.optional().describe("In place of the sweep's."),
  against: conditions.optional().describe('In place of `evaluation.against`.'),
});

const teamSchema = z.preprocess((team) => {
  if (typeof team !== 'string') return team ?? {};
  return team.startsWith('scripted:') ? { scripted: team.slice('scripted:'.length) } : { preset: team };
}, teamEntrySchema);

const word = z.string().regex(/^[\w.,:+-]+$/, { error: 'expected a name with no spaces or quotes' });
export const slurmSchema = z.strictObject({
  partition: word.optional().describe("Unset: Slurm's default, as for the next three."),
  account: word.optional().describe('That the jobs are charged to.'),
  time: z.coerce
    .string()
    .regex(/^(\d+-)?\d+(:\d+){0,2}$/, { error: 'expected minutes, or a time such as 2:00:00 or 1-12' })
    .optional()
    .describe('For each job, as in `2:00:00`.'),
  memory: z.coerce
    .string()
    .regex(/^\d+[KMGT]?$/, { error: 'expected a size such as 4G' })
    .optional()
    .describe('For each job, as in `4G`.'),
  cpus: count
    .optional()
    .describe("For each job. Unset: the runs' `threads`. Add one for each of `env.servers`."),
  gpus: z
    .union([z.number().int().min(0), word], {
      error: 'expected a number, or a type and a number such as a100:1',
    })
    .optional()
    .describe('A number, or as in `a100:1`.'),
  saveSeconds: count
    .max(65_535)
    .default(120)
    .describe(
      'How long before its time limit a job is told to save. Slurm may tell it up to a minute sooner.',
    ),
  maxRequeues: z.number().int().min(0).default(20).describe('How often a job may run out of time.'),
  options: z
    .array(
      z.string().regex(/^--[a-z][\w-]*(=\P{Cc}*)?$/u, { error: 'expected an option such as --qos=long' }),
    )
    .default([])
    .describe('More options for `sbatch`, such as `[--qos=long]`.'),
  setup: z
    .array(z.string())
    .default([])
    .describe('Lines of shell to run before each job, such as `[module load gcc]`.'),
});
export type SlurmSettings = z.output<typeof slurmSchema>;

export const sweepSchema = z.strictObject({
  title: line.optional().describe("For the report. Unset: the file's name."),
  description: z.string().max(2000).optional().describe('For the report.'),
  seeds: seeds.default([1, 2, 3]).describe('The training seeds.'),
  preset: z.string().optional().describe('For teams that name none.'),
  set: settings.describe('Settings for every team.'),
  grid: choices.describe('A list of values for each of some keys. Every trained team is crossed with it.'),
  teams: z
    .preprocess(
      (teams) =>
        Array.isArray(teams) && teams.every((team) => typeof team === 'string')
          ? Object.fromEntries(teams.map((team) => [team, team]))
          : teams,
      z.record(z.string(), teamSchema, { error: 'expected a map from names to teams, or a list of presets' }),
    )
    .describe('A map from names to teams, or a list such as `[hvac/qmix, scripted:pi]`.'),
  attacks: z
    .record(z.string(), z.strictObject({ team: z.string(), kind: z.string(), set: settings }))
    .default({})
    .describe(
      'A map from names to `{team, kind, set}`. Each is trained once for each seed of its team, as by `phalanx attack`.',
    ),
  validation: z
    .strictObject({
      against: conditions.describe('The conditions on which settings are picked.'),
      by: z
        .enum(['mean', 'worst'])
        .default('mean')
        .describe('Of the returns under those conditions. It is then averaged over seeds.'),
      seeds: seeds
        .optional()
        .describe(
          "Every candidate is trained on these, and only the winner on the others. Unset: the team's.",
        ),
      episodes: episodes
        .optional()
        .describe("They are other episodes than the evaluation's. Unset: as many."),
    })
    .optional(),
  evaluation: z
    .strictObject({
      against: conditions.default(['nominal']).describe('Conditions and suites.'),
      episodes: episodes.default(50).describe('For each condition.'),
      seed: seedSchema.default(0).describe('Picks the episodes.'),
      set: settings.describe(
        "Settings for evaluating and validating. A condition is laid over each team's own env, so give `env.city` here if the teams train in different ones.",
      ),
      knownType: z
        .record(z.string(), z.string())
        .default({})
        .describe('A map from an entry of `against` to the team that regret is measured against under it.'),
    })
    .prefault({}),
  audit: z
    .strictObject({
      threats: conditions.optional().describe('As for `phalanx audit`. Unset: all that apply.'),
      budget: z.union([z.string(), count]).default('standard').describe('For each threat, team and seed.'),
    })
    .optional()
    .describe('Audits every team, with the episodes, seed and settings of `evaluation`.'),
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

/** The paths of the sweeps that ship with Phalanx, by names such as `sweeps/start`. */
export function shippedSweeps(): Record<string, string> {
  const files = readdirSync(packagePath('configs/sweeps')).sort();
  return Object.fromEntries(
    files.map((file) => [`sweeps/${parse(file).name}`, packagePath(`configs/sweeps/${file}`)]),
  );
}

function locate(source: string): string {
  return /^sweeps\/[\w-]+$/.test(source) ? lookUp('sweep', source, shippedSweeps()) : source;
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
