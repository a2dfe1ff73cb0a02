import type { z } from 'zod';
import { parseCount } from './counts.js';
import { InputError, suggest } from './errors.js';
import { COMMA_ADVICE } from './yaml-slips.js';

type Schema = z.core.$ZodType;
type Path = readonly PropertyKey[];

/** The keys that the object at `path` may have. */
function keysAt(schema: Schema | undefined, path: Path): string[] {
  if (schema === undefined) return [];
  const { def } = (schema as z.core.$ZodTypes)._zod;
  if ('innerType' in def) return keysAt(def.innerType, path);
  switch (def.type) {
    case 'object':
      return path.length === 0 ? Object.keys(def.shape) : keysAt(def.shape[String(path[0])], path.slice(1));
    case 'array':
      return keysAt(def.element, path.slice(1));
    case 'record':
      return keysAt(def.valueType, path.slice(1));
    case 'pipe':
      return [...keysAt(def.in, path), ...keysAt(def.out, path)];
    case 'union':
      return def.options.flatMap((option) => keysAt(option, path));
    default:
      return [];
  }
}

function show(value: unknown): string {
  const text = typeof value === 'number' ? String(value) : (JSON.stringify(value) ?? String(value));
  return text.length > 60 ? `${text.slice(0, 60)}...` : text;
}

/** Whether text was given where a number belongs. */
function wantsNumber(issue: z.core.$ZodIssue): issue is z.core.$ZodIssue & { input: string } {
  return issue.code === 'invalid_type' && issue.expected === 'number' && typeof issue.input === 'string';
}

/** A copy of `value` with a number at `path`, if the path leads to a count such as `1M`. */
function withCount(value: unknown, [key, ...rest]: Path): unknown {
  if (key === undefined)
    return (typeof value === 'string' && !/^\d+$/.test(value) ? parseCount(value) : undefined) ?? value;
  const inner = (value as Record<PropertyKey, unknown> | undefined)?.[key];
  const counted = inner === undefined ? inner : withCount(inner, rest);
  if (counted === inner) return value;
  return Array.isArray(value) ? value.with(key as number, counted) : { ...(value as object), [key]: counted };
}

function explain(issue: z.core.$ZodIssue, schema: Schema, prefix: Path): string {
  const name = (...rest: string[]): string => [...prefix, ...issue.path, ...rest].map(String).join('.');
  if (issue.code === 'unrecognized_keys') {
    const [key] = issue.keys;
    return `Unknown key "${name(key)}". ${suggest(key, keysAt(schema, issue.path))}`;
  }
  const subject = name() || 'The top level';
  if (issue.input === undefined && issue.code !== 'custom') return `${subject} is missing.`;
  if (issue.code === 'invalid_value') {
    return `${subject} cannot be ${show(issue.input)}. ${suggest(String(issue.input), issue.values.map(String))}`;
  }
  if (wantsNumber(issue) && /^-?\d+(,\d+)+$/.test(issue.input))
    return `${subject} cannot be ${show(issue.input)}. ${COMMA_ADVICE}.`;
  const reason = issue.message.replace(/^(Invalid input|Too small|Too big): /, '').replace(/\.$/, '');
  if (issue.code === 'custom') return `${subject}: ${reason}${reason.endsWith('?') ? '' : '.'}`;
  return `${subject} cannot be ${show(issue.input)}: ${reason.replace(/, received \w+$/, '')}.`;
}

interface ValidateOptions {
  /** Where the value sits in a larger one, as in `['env']`. */
  readonly path?: Path;
  /** Opens the error, as in "In the map file a.yaml". */
  readonly context?: string;
}

/** Parses `value`, or throws an error that names the first key at fault. A number may be a count such as `500k`. */
export function validate<S extends z.ZodType>(
  schema: S,
  value: unknown,
  { path = [], context }: ValidateOptions = {},
): z.output<S> {
  const result = schema.safeParse(value, { reportInput: true });
  if (result.success) return result.data;
  const counted = result.error.issues
    .filter(wantsNumber)
    .reduce((whole, issue) => withCount(whole, issue.path), value);
  if (!Object.is(counted, value)) return validate(schema, counted, { path, context });
  // A misspelt key also leaves the right one missing, and is the better thing to report.
  const { issues } = result.error;
  const issue = issues.find(({ code }) => code === 'unrecognized_keys') ?? issues[0];
  throw new InputError(`${context === undefined ? '' : `${context}: `}${explain(issue, schema, path)}`);
}
