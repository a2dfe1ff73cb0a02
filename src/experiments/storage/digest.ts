import { createHash } from 'node:crypto';
import { isRecord } from '../../data-file.js';

/** A short name for some plain data, whatever the order of its keys. */
export function digest(data: unknown): string {
  const text = JSON.stringify(data, (_, value: unknown) =>
    isRecord(value) ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1))) : value,
  );
  return createHash('sha256').update(text).digest('hex').slice(0, 12);
}
