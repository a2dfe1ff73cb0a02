import { describe, expect, it } from 'vitest';
import { evaluate, solve } from '../../src/api/index.js';

/** Two runners land on places 2, 4, 6 and 8, which are exposed by these amounts. */
const EXPOSURES = [0.64, 0.96, 0.96, 0.64];

/** Each step costs 0.06, and the prize is 1. */
function runningReturn(gust: number, discount = 1) {
  let [alive, total] = [1, -0.06];
  for (const exposure of EXPOSURES) total -= 0.06 * (alive *= discount * (1 - gust * exposure));
  return total + alive;
}

describe('the bridge', () => {
  it('pays what a hand calculation says', async () => {
    const asked = { against: ['gust=0', 'gale'], episodes: 2000 };
    const [calm, gale] = (await evaluate({ ...asked, team: 'scripted:run' })).results;
    expect(calm.return.mean).toBeCloseTo(0.7, 6);
    expect(gale.return.low).toBeLessThan(runningReturn(0.3));
    expect(gale.return.high).toBeGreaterThan(runningReturn(0.3));
    const creeping = await evaluate({ team: 'scripted:creep', against: ['storm'], episodes: 20 });
    expect(creeping.results[0].returns).toEqual(new Array(20).fill(expect.closeTo(0.4, 6)));
  });

  it('is best run across at any discount, and crept across in the middle under a KL ball or a gale', async () => {
    const middle = async (options: object) => {
      const { value, states } = await solve({ problem: 'bridge', ...options });
      return { value, actions: states.find(({ name }) => name === '4-4')?.actions };
    };
    for (const discount of [0.8, 0.95, 0.999])
      expect(await middle({ discount })).toEqual({
        value: expect.closeTo(runningReturn(0.04, discount), 6),
        actions: [1, 1],
      });
    expect((await middle({ discount: 0.99, uncertainty: 'kl', radius: 0.3 })).actions).toEqual([0, 0]);
    expect(
      (await middle({ discount: 0.99, config: { env: { parameters: { gust: 0.3 } } } })).actions,
    ).toEqual([0, 0]);
  });

  it('refuses to solve a large one', async () => {
    await expect(solve({ problem: 'bridge', config: { env: { walkers: 4 } } })).rejects.toThrow(
      /4 walkers.*too many/,
    );
  });
});
