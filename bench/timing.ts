import { spreadOf, type Spread } from './figures.js';

/** One turn of a contestant, which gives one measurement. */
export type Turn = () => Promise<number>;

export const TURN_SECONDS = 1;

/** The median milliseconds of a call, over as many as fit in the time and at least three. */
export async function timeCalls(call: () => unknown, seconds = TURN_SECONDS): Promise<number> {
  const times: number[] = [];
  const end = performance.now() + 1000 * seconds;
  while (times.length < 3 || performance.now() < end) {
    const start = performance.now();
    await call();
    times.push(performance.now() - start);
  }
  return spreadOf(times).median;
}

/** Contestants alternate, so that a slow spell of the machine falls on them all. */
export async function inTurns<Name extends string>(
  turns: number,
  contestants: Record<Name, Turn>,
): Promise<Record<Name, Spread>> {
  const entries = Object.entries<Turn>(contestants);
  const values = entries.map((): number[] => []);
  for (let turn = 0; turn < turns; turn++) {
    for (const [index, [, take]] of entries.entries()) values[index].push(await take());
  }
  const spreads = entries.map(([name], index) => [name, spreadOf(values[index])]);
  return Object.fromEntries(spreads) as Record<Name, Spread>;
}
