/**
 * In a sweep file, `run:NAME` stands for the run folder of a team or an attack, and `run:NAME#2` for its second
 * attacker. A plan holds a link to the run's job in their place, since a picked team's folder is not known in advance.
 */
import { isRecord } from '../../data-file.js';
import { InputError, suggest } from '../../errors.js';
import { isModulePath } from '../config/user-module.js';
import { conditionParts } from '../config/condition-parts.js';

const PREFIX = 'run:';
/** It has the form of an absolute path, so that anchoring paths leaves it alone. */
const LINK = /\/run:([0-9a-f]{12})(?:#(\d+))?/g;

export interface Reference {
  readonly name: string;
  /** Such as `#2`, or empty. */
  readonly suffix: string;
}

export function linkTo(key: string): string {
  return `/${PREFIX}${key}`;
}

/** The keys of the jobs that are linked to anywhere in some data. */
export function linkedKeys(data: unknown): string[] {
  return [...new Set([...JSON.stringify(data).matchAll(LINK)].map(([, key]) => key))];
}

/** Puts a path in place of each link. `attacker` counts from 1. */
export function followLinks(text: string, pathOf: (key: string, attacker?: number) => string): string {
  return text.replace(LINK, (_, key: string, attacker?: string) =>
    pathOf(key, attacker ? Number(attacker) : undefined),
  );
}

export function mapStrings<Data>(data: Data, change: (text: string) => string): Data {
  if (typeof data === 'string') return change(data) as Data;
  if (Array.isArray(data)) return data.map((item: unknown) => mapStrings(item, change)) as Data;
  if (!isRecord(data)) return data;
  return Object.fromEntries(
    Object.entries(data).map(([key, value]) => [key, mapStrings(value, change)]),
  ) as Data;
}

export function isReference(text: string): boolean {
  return text.startsWith(PREFIX);
}

export function spell({ name, suffix }: Reference): string {
  return `${PREFIX}${name}${suffix}`;
}

function match(text: string, names: ReadonlySet<string>): Reference | undefined {
  const whole = text.slice(PREFIX.length);
  const name = names.has(whole) ? whole : whole.replace(/#[1-9]\d*$/, '');
  return names.has(name) ? { name, suffix: whole.slice(name.length) } : undefined;
}

export function parseReference(text: string, names: ReadonlySet<string>): Reference {
  const reference = match(text, names);
  if (reference) return reference;
  throw new InputError(
    `"${text}" names no team or attack. ${suggest(text.slice(PREFIX.length), [...names])}`,
  );
}

/** The parts that `+` joins in a condition. A name may itself hold a plus sign. */
export function partsOf(condition: string, names: ReadonlySet<string>): (string | Reference)[] {
  const pieces = conditionParts(condition);
  const parts: (string | Reference)[] = [];
  while (pieces.length > 0) {
    const joined = (count: number): string => pieces.slice(0, count).join('+').trim();
    let count = isReference(joined(1)) ? pieces.length : 1;
    while (count > 1 && !match(joined(count), names)) count--;
    parts.push(isReference(joined(1)) ? parseReference(joined(count), names) : joined(1));
    pieces.splice(0, count);
  }
  return parts;
}

/** Whether a part of a condition names a module or a saved attacker. */
export function isPath(part: string): boolean {
  return isModulePath(part) || part.includes('/');
}
