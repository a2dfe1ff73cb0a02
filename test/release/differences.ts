/** Another instruction set rounds differently. Whole numbers must be equal. */
const TOLERANCE = 1e-4;

const isMap = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

function agrees(released: unknown, found: unknown): boolean {
  if (typeof released !== 'number' || typeof found !== 'number' || Number.isInteger(released))
    return released === found;
  return Math.abs(found - released) <= TOLERANCE * Math.abs(released) + 1e-9;
}

/**
 * Says where `found` lacks or has changed a part of `released`. A map may have more keys, but a list must keep its
 * length. A path in `corrected` is compared with the value that is given there.
 */
export function differences(
  released: unknown,
  found: unknown,
  path: string,
  corrected: ReadonlyMap<string, unknown> = new Map(),
): string[] {
  const wanted = corrected.has(path) ? corrected.get(path) : released;
  const within = (key: string | number, part: unknown, foundPart: unknown) =>
    differences(part, foundPart, `${path}.${key}`, corrected);
  if (isMap(wanted) && isMap(found))
    return Object.entries(wanted).flatMap(([key, part]) => within(key, part, found[key]));
  if (Array.isArray(wanted) && Array.isArray(found) && wanted.length === found.length)
    return wanted.flatMap((part, i) => within(i, part, found[i]));
  if (agrees(wanted, found)) return [];
  return [`${path} was ${JSON.stringify(wanted)}, and is ${JSON.stringify(found) ?? 'gone'}`];
}
