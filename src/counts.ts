const COUNT = /^(\d+(?:_\d+)*)(?:\.(\d+))?(?:([kKM])|[eE]\+?(\d{1,2}))?$/;

/**
 * Reads a whole number as people type it: `1500`, `1_500`, `1.5k`, `2M` or `1e6`.
 * Returns undefined for anything else, including a fraction, a negative number and one too large to be exact.
 */
export function parseCount(text: string): number | undefined {
  const match = COUNT.exec(text.trim());
  if (match === null) return undefined;
  const [, whole, fraction = '', suffix, power = '0'] = match;
  const exponent = suffix === undefined ? Number(power) : suffix === 'M' ? 6 : 3;
  // `50.000` is fifty to some readers and fifty thousand to others.
  if (fraction !== '' && exponent === 0) return undefined;
  if (/[1-9]/.test(fraction.slice(exponent))) return undefined;
  const count = Number(`${whole.replaceAll('_', '')}.${fraction}e${exponent}`);
  return Number.isSafeInteger(count) ? count : undefined;
}
