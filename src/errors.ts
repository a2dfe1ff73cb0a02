/** A mistake in what the user gave us. The message names the cause and the remedy, in one or two lines. */
export class InputError extends Error {
  override name = 'InputError';
}

/** What was thrown, as text. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The code of a failed system call, such as `ENOENT`. */
export function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

const MAX_CHOICES = 12;

function editDistance(a: string, b: string): number {
  let previous = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const substitution = previous[j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1);
      row[j] = Math.min(substitution, previous[j] + 1, row[j - 1] + 1);
    }
    previous = row;
  }
  return previous[b.length];
}

/** The remedy for an unknown name: the nearest known one if it is close, and otherwise some choices. */
export function suggest(name: string, known: readonly string[]): string {
  if (known.length === 0) return 'There are none to choose from.';
  const typed = name.slice(0, 100).toLowerCase();
  const distances = known.map((candidate) => editDistance(typed, candidate.toLowerCase()));
  const least = Math.min(...distances);
  const initials = known.find(
    (candidate) => candidate.includes('-') && candidate.replace(/\B\w|-/g, '') === typed,
  );
  if (initials) return `Did you mean "${initials}"?`;
  // Any two names of two letters are within two edits of each other.
  if (least < typed.length && least <= Math.max(2, typed.length / 3))
    return `Did you mean "${known[distances.indexOf(least)]}"?`;
  const holding = known.filter((candidate) => candidate.toLowerCase().includes(typed));
  const choices =
    known.length > MAX_CHOICES ? [...new Set([...holding, ...known])].slice(0, MAX_CHOICES) : known;
  const rest = known.length - choices.length;
  return `Choose from: ${choices.join(', ')}${rest > 0 ? ` and ${rest} more` : ''}.`;
}

/** The entry called `name`, or an error that says which `kind` of thing is unknown. */
export function lookUp<T>(kind: string, name: string, table: Readonly<Record<string, T>>): T {
  if (Object.hasOwn(table, name)) return table[name];
  throw new InputError(`Unknown ${kind} "${name}". ${suggest(name, Object.keys(table))}`);
}
