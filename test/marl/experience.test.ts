import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { packSpans, wholeEpisode } from '../../src/marl/data/batch.js';
import { LOSSES } from '../../src/marl/learning/losses.js';
import { lambdaReturns } from '../../src/marl/data/returns.js';
import { Replay } from '../../src/marl/data/replay.js';
import { replaySchema } from '../../src/marl/data/replay.js';
import { useBackend } from '../../src/nn/backend.js';
import { tf } from '../../src/nn/tf.js';
import { Random } from '../../src/random.js';
import { countingEpisode } from '../support/learning.js';
import { steadyGame } from '../support/probes.js';

const ofLength = (length: number) => countingEpisode(new Array(length).fill(0));

it('packs any spans so that each step appears once, beside the step that follows it', () => {
  const span = fc.tuple(fc.nat(3), fc.nat(3), fc.integer({ min: 1, max: 5 })).map(([first, warm, steps]) => ({
    episode: ofLength(12),
    first,
    start: first + warm,
    end: first + warm + steps,
  }));
  fc.assert(
    fc.property(fc.array(span, { minLength: 1, maxLength: 6 }), (spans) => {
      const { frames, transitions, now, next, successor } = packSpans(spans);
      expect(frames.counts).toEqual(frames.counts.toSorted((a, b) => b - a));
      expect(frames.moments.length).toBe(spans.reduce((sum, { first, end }) => sum + end - first + 1, 0));
      for (const { episode, start, end } of spans) {
        const own = [...transitions.keys()].filter((i) => transitions[i].episode === episode);
        expect(own.map((i) => transitions[i].step)).toEqual(
          Array.from({ length: end - start }, (_, i) => start + i),
        );
        expect(own.map((i) => successor[i])).toEqual([...own.slice(1), -1]);
        for (const i of own) {
          expect(frames.moments[now[i]]).toBe(transitions[i]);
          expect(frames.moments[next[i]].episode).toBe(episode);
          expect(frames.moments[next[i]].step).toBe(transitions[i].step + 1);
        }
      }
    }),
    { seed: 1 },
  );
});

describe('λ-returns', () => {
  const returns = (terminated: boolean, options: object) => [
    ...lambdaReturns(packSpans([wholeEpisode(countingEpisode([1, 2], { terminated }))]), [10, 20], {
      discount: 0.5,
      lambda: 0,
      rewardScale: 1,
      ...options,
    }),
  ];

  it('bootstrap at a time limit and not at a terminal step', () => {
    expect(returns(false, {})).toEqual([6, 12]);
    expect(returns(true, {})).toEqual([6, 2]);
  });

  it('blend the next value with the next return', () => {
    expect(returns(false, { lambda: 0.5 })).toEqual([1 + 0.5 * (5 + 6), 12]);
    expect(returns(true, { lambda: 1, rewardScale: 2 })).toEqual([4, 4]);
  });

  it("pass a terminal step's value of 0 through the worst case", () => {
    expect(returns(true, { worstCase: (value: number) => 0.5 * value - 4 })).toEqual([1.5, 0]);
  });
});

it("Huber's loss is the squared one within 1, and has a bounded slope", async () => {
  await useBackend('native');
  const errors = tf.tensor1d([0.5, -3]);
  expect(LOSSES.huber(errors).arraySync()).toBe((0.25 + 5) / 2);
  expect([...tf.grad(LOSSES.huber)(errors).dataSync()]).toEqual([0.5, -1]);
});

describe('the replay', () => {
  const { spec } = steadyGame('running');
  const replayOf = (settings: object, lengths: number[]) => {
    const replay = new Replay(spec, replaySchema.parse(settings));
    for (const length of lengths) replay.add([ofLength(length)]);
    return replay;
  };

  it('keeps the newest episodes that fit, at their true lengths', () => {
    const replay = replayOf({ steps: 10 }, [4, 3, 2, 5]);
    expect(replay.steps).toBe(10);
    expect(new Set(replay.sample(100, new Random(0)).map((span) => span.end))).toEqual(new Set([3, 2, 5]));
    expect(replay.arrays().observations.shape).toEqual([13, 2]);
  });

  it('draws every step equally often', () => {
    const counts = new Map<string, number>();
    for (const { episode, start } of replayOf({ steps: 10, window: 1 }, [7, 1, 9]).sample(
      20_000,
      new Random(0),
    )) {
      const key = `${episode.length}:${start}`;
      counts.set(key, (counts.get(key) ?? 0) + 1);
    }
    expect(counts.size).toBe(10);
    for (const count of counts.values()) expect(Math.abs(count - 2000)).toBeLessThan(170);
  });

  it('keeps windows and their burn-in inside the episode', () => {
    for (const { first, start, end } of replayOf({ window: 4, burnIn: 2 }, [9]).sample(200, new Random(0))) {
      expect(first).toBe(Math.max(start - 2, 0));
      expect(start >= 0 && start < end && end <= 9).toBe(true);
      if (start > 0 && end < 9) expect(end - start).toBe(4);
    }
  });

  it('is refused with its size if it cannot fit in memory', () => {
    expect(() => replayOf({ steps: 3e12 }, [])).toThrow(/needs 1620000\.0 GB.*algorithm\.replay\.steps/);
  });
});
