import { InputError, suggest } from '../../errors.js';
import { checkName, MAX_JOBS, type SweepFile, type TeamEntry } from './sweep-file.js';

/** A value for each of some dotted keys. */
export type Point = Readonly<Record<string, unknown>>;
type Axes = Readonly<Record<string, readonly unknown[]>>;

/** A team of the sweep: one point of an entry's grid. */
export interface Variant {
  readonly name: string;
  readonly entry: TeamEntry;
  readonly point: Point;
  /** The settings to pick from. One empty point if nothing is picked. */
  readonly candidates: readonly Point[];
  /** A scripted team has none. */
  readonly seeds: readonly number[];
}

export function tooManyJobs(): InputError {
  return new InputError(
    `The sweep has over ${MAX_JOBS.toLocaleString('en-US')} jobs. Use fewer settings or seeds, or split it.`,
  );
}

const sizeOf = (axes: Axes): number => Object.values(axes).reduce((size, values) => size * values.length, 1);
const lastWord = (key: string): string => key.slice(key.lastIndexOf('.') + 1);
const show = (value: unknown): string => (typeof value === 'string' ? value : JSON.stringify(value));

function pointsOf(axes: Axes): Point[] {
  return Object.entries(axes).reduce<Point[]>(
    (points, [key, values]) => points.flatMap((point) => values.map((value) => ({ ...point, [key]: value }))),
    [{}],
  );
}

/** As in "radius=0.2 discount=0.9". A key is given whole only where its last word would not tell it from another. */
export function describePoint(point: Point): string {
  const words = Object.keys(point).map(lastWord);
  const unique = (word: string): boolean => words.indexOf(word) === words.lastIndexOf(word);
  return Object.entries(point)
    .map(([key, value], i) => `${unique(words[i]) ? words[i] : key}=${show(value)}`)
    .join(' ');
}

/** Fills in `{mixer}` or `{algorithm.mixer}`, and adds the values that the name has no place for. */
function nameAt(pattern: string, point: Point): string {
  const rest = { ...point };
  const filled = pattern.replace(/\{([\w.-]+)\}/g, (placeholder, word: string) => {
    const key = Object.keys(point).find((each) => each === word || lastWord(each) === word);
    if (key === undefined) return placeholder;
    delete rest[key];
    return show(point[key]);
  });
  return [filled, describePoint(rest)].filter(Boolean).join(' ');
}

export function isTrainedHere({ scripted, run }: TeamEntry): boolean {
  return scripted === undefined && run === undefined;
}

function checkEntry(name: string, entry: TeamEntry, sweep: SweepFile): void {
  const given = (key: 'set' | 'grid' | 'pick'): boolean => Object.keys(entry[key]).length > 0;
  const refuse = (fault: string): never => {
    throw new InputError(`The team "${name}" ${fault}.`);
  };
  if (entry.run !== undefined && (entry.scripted ?? entry.preset) !== undefined)
    refuse('has a run, so it can have no preset and cannot be scripted');
  if (entry.harden !== undefined && (entry.run ?? entry.scripted ?? entry.preset) !== undefined)
    refuse('hardens another, so it can have no preset or run, and cannot be scripted');
  if (!isTrainedHere(entry) && (given('grid') || given('pick')))
    refuse('is not trained by this sweep, so it can have no grid and no pick');
  if (given('pick') && !sweep.validation)
    refuse('picks a setting, so the sweep needs validation.against, as in [tampa, honolulu]');
  const twice = Object.keys(entry.pick).find((key) => Object.hasOwn({ ...sweep.grid, ...entry.grid }, key));
  if (twice) refuse(`has ${twice} in both its grid and its pick`);
}

/** Every team of the sweep, by name. */
export function variantsOf(sweep: SweepFile): Map<string, Variant> {
  const variants = new Map<string, Variant>();
  let runs = 0;
  for (const [pattern, entry] of Object.entries(sweep.teams)) {
    checkEntry(pattern, entry, sweep);
    const axes = isTrainedHere(entry) ? { ...sweep.grid, ...entry.grid } : {};
    const seeds = entry.scripted === undefined ? (entry.seeds ?? sweep.seeds) : [];
    const tried = sizeOf(entry.pick) > 1 ? sizeOf(entry.pick) * (sweep.validation?.seeds ?? seeds).length : 0;
    // Each run is trained and then evaluated.
    runs += sizeOf(axes) * (seeds.length + tried);
    if (2 * runs > MAX_JOBS) throw tooManyJobs();
    for (const point of pointsOf(axes)) {
      const name = nameAt(pattern, point);
      if (variants.has(name)) throw new InputError(`Two teams are called "${name}". Rename one.`);
      variants.set(name, { name, entry, point, candidates: pointsOf(entry.pick), seeds });
    }
  }
  for (const name of [...variants.keys(), ...Object.keys(sweep.attacks)]) checkName(name);
  for (const { name, entry } of variants.values()) {
    const chain = [name];
    for (let source = entry.harden; source !== undefined; source = variants.get(source)?.entry.harden) {
      if (!variants.has(source))
        throw new InputError(
          `The team "${name}" hardens "${source}", which is no team. ${suggest(source, [...variants.keys()])}`,
        );
      if (chain.includes(source)) throw new InputError(`The team "${source}" cannot harden itself.`);
      chain.push(source);
    }
  }
  const shared = Object.keys(sweep.attacks).find((name) => variants.has(name));
  if (shared) throw new InputError(`A team and an attack are both called "${shared}". Rename one.`);
  return variants;
}
