import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  deal,
  joined,
  memberOf,
  observed,
  severityOf,
  sharesOf,
} from '../../../src/experiments/harden/pool.js';
import { floorOf, meritOf } from '../../../src/experiments/harden/validation.js';
import { Random } from '../../../src/random.js';

const constant = (threat: string, action: number, earned: number) =>
  memberOf(threat, { kind: 'constant', actions: [action], victims: [0] }, earned);
const EMPTY = { members: [], clean: 0 };

describe('the pool', () => {
  const [worst, mild, other] = [
    constant('hijack', 0, 0),
    constant('hijack', 1, 8.5),
    constant('world', 0, 9),
  ];
  const pool = joined(EMPTY, [worst, mild, other, memberOf('hijack', undefined, 5)], 10);

  it('measures severity against the worst of the same threat', () => {
    expect(pool.members.map((member) => severityOf(pool, member))).toEqual([1, 0.15, 1, 0.5]);
  });

  it('gives threats equal shares, half of its own to a sparring partner, and most of the rest to the worst', () => {
    const weight = Math.exp(-0.85 / 0.15);
    const expected = [
      0.25 * (0.1 + 0.8 / (1 + weight)),
      0.25 * (0.1 + (0.8 * weight) / (1 + weight)),
      0.5,
      0.25,
    ];
    expect(sharesOf(pool, 0.2)).toEqual(expected.map((share) => expect.closeTo(share, 12)));
  });

  it('follows the returns that training sees, and takes a known attack only once', () => {
    expect(observed(pool, worst, new Array(24).fill(4)).members[0].return).toBe(2);
    expect(observed(pool, undefined, new Array(8).fill(2)).clean).toBe(8);
    expect(joined(pool, [constant('hijack', 0, 3)], 10).members.map((member) => member.return)).toEqual([
      3, 8.5, 9, 5,
    ]);
  });

  it('drops the mildest beyond 32', () => {
    const many = Array.from({ length: 40 }, (_, action) => constant('hijack', action, action));
    expect(joined(EMPTY, many, 50).members).toEqual(many.slice(0, 32));
  });

  it('deals every episode, in the right shares on average', () => {
    fc.assert(
      fc.property(
        fc.integer({ min: 1, max: 300 }),
        fc.double({ min: 0, max: 0.9, noNaN: true }),
        (episodes, cleanShare) => {
          const totals = [0, 0];
          for (let round = 0; round < 400; round++) {
            const dealt = deal(pool, { cleanShare, evenShare: 0.2 }, episodes, new Random(round));
            expect([...dealt.values()].reduce((sum, count) => sum + count)).toBe(episodes);
            [undefined, pool.members[2]].forEach(
              (who, at) => (totals[at] += (dealt.get(who) ?? 0) / episodes / 400),
            );
          }
          expect(Math.abs(totals[0] - cleanShare)).toBeLessThan(0.1);
          expect(Math.abs(totals[1] - (1 - cleanShare) / 2)).toBeLessThan(0.1);
        },
      ),
      { seed: 1, numRuns: 8 },
    );
  });
});

describe('picking a checkpoint', () => {
  it('takes the allowed loss from the size of the return, or from a smaller lead over random play', () => {
    expect(floorOf({ nominal: -100, random: -20_000 }, 0.1)).toBe(-110);
    expect(floorOf({ nominal: 1000, random: 990 }, 0.1)).toBe(999);
    expect(floorOf({ nominal: 1000, random: 990 }, 'any')).toBe(-Infinity);
  });

  it('counts each threat by the share of its harm that is won back, whatever its size', () => {
    const start = { nominal: -100, random: -1e5, worst: [-10_100, -200, -100] };
    expect(meritOf({ ...start, worst: [-5100, -175, -101] }, start)).toBeCloseTo((0.5 + 0.25 - 0.1) / 3, 12);
  });
});
