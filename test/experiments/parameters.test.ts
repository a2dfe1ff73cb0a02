import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import type { Env, Params } from '../../src/envs/env.js';
import { attack } from '../../src/experiments/training/attack.js';
import { evaluate } from '../../src/experiments/evaluation/evaluate.js';
import { resume, train } from '../../src/experiments/launch/train.js';
import { serve } from '../../src/servers/server.js';
import { scratchFolder } from '../support/cli.js';

const folder = scratchFolder();
const STEPS = 10;

/** Pays `pay` at each step for action 0, and 0.4 for action 1. It logs the parameters of each episode's steps. */
function payGame(log: Params[][] = []): Env {
  const view = { observations: [[1]], state: [1] };
  let steps: Params[] = [];
  let now: Params = {};
  return {
    spec: {
      name: 'pay',
      version: 1,
      agents: [{ observationSize: 1, actionCount: 2 }],
      stateSize: 1,
      stepLimit: STEPS,
      parameters: {
        pay: { default: 1, min: 0, max: 2, dynamic: true },
        size: { default: 1, min: 0, max: 4 },
      },
    },
    reset(_, params) {
      log.push((steps = [(now = params)]));
      return view;
    },
    step(actions, params = now) {
      steps.push((now = params));
      return { ...view, reward: actions[0] === 0 ? now.pay : 0.4, status: 'running' };
    },
  };
}
const createEnv = () => payGame();
const team = 'scripted:first-action';

async function paths(condition: string, episodes = 40) {
  const log: Params[][] = [];
  await evaluate({ team, createEnv: () => payGame(log), against: [condition], episodes });
  return log.map((steps) => steps.map(({ pay }) => pay));
}
const strides = (path: number[]) => path.slice(1).map((value, i) => Math.abs(value - path[i]));

it('a range is drawn anew for each episode, and holds within it', async () => {
  const drawn = await paths('pay=0.5..1.5', 200);
  const starts = drawn.map(([first]) => first).sort();
  expect(drawn.every((path) => new Set(path).size === 1)).toBe(true);
  expect([0, 100, 199].map((rank) => starts[rank])).toEqual([0.5, 1, 1.5].map((x) => expect.closeTo(x, 0.7)));
});

it('a mesh plays each point, through a server too, and gives the worst and the mean', async () => {
  const server = await serve(createEnv, { port: 0 });
  try {
    const config = { env: { url: server.url } };
    const { results, worst, mean } = await evaluate({
      team,
      config,
      against: ['pay=0.5..1.5+size=0..2+mesh:3'],
      episodes: 2,
    });
    expect(results.map((result) => result.return.mean)).toEqual([5, 5, 5, 10, 10, 10, 15, 15, 15]);
    expect([worst, mean]).toEqual(['pay=0.5+size=0', 10]);
    const { returns } = (await evaluate({ team, config, against: ['drift-linear'], episodes: 8 })).results[0];
    expect(returns).toEqual(
      (await evaluate({ team, createEnv, against: ['drift-linear'], episodes: 8 })).results[0].returns,
    );
  } finally {
    await server.close();
  }
});

describe('scripted drift', () => {
  it('a walk keeps to its stride and its range', async () => {
    const walks = await paths('pay=1..2+drift-walk:0.05');
    expect(Math.max(...walks.flatMap(strides))).toBeCloseTo(0.05, 2);
    expect(walks.flat().every((pay) => pay >= 1 && pay <= 2)).toBe(true);
  });

  it('a cosine swings through the range and back', async () => {
    for (const path of await paths('drift-cosine', 5)) {
      expect(path[STEPS]).toBeCloseTo(path[0], 9);
      expect(path[STEPS / 2]).toBeCloseTo(2 - path[0], 9);
    }
  });

  it.each([
    ['linear', 0],
    ['exponential', 1],
    ['logarithmic', -1],
  ])('the %s path ends in a corner', async (pace, sign) => {
    const all = await paths(`drift-${pace}`);
    expect(new Set(all.map((path) => Math.abs(Number(path[STEPS].toFixed(9)))))).toEqual(new Set([0, 2]));
    const moves = strides(all[0]);
    expect(Math.sign(Math.round(1e6 * (moves[STEPS - 1] - moves[0]))) + 0).toBe(sign);
  });
});

it('a learned drift lowers the pay as fast as its stride allows', async () => {
  const config = { steps: 20_000, attack: { stride: 0.05 } };
  const { run } = await attack({ team, kind: 'drift', createEnv, config, out: join(folder, 'drift') });
  const drifted = await paths(run);
  expect(Math.max(...drifted.flatMap(strides))).toBeLessThan(0.1 + 1e-9);
  const excess = drifted.map((path) => path[STEPS] - Math.max(path[0] - 1, 0));
  expect(excess.reduce((sum, value) => sum + value) / excess.length).toBeLessThan(0.05);
});

it.each([
  ['pay=2..1', /two numbers, the lower first/],
  ['pay=0..3', /cannot be 3: it must be from 0 to 2/],
  ['pai=0..1', /Did you mean "pay"/],
  ['size=0..1+drift-walk', /size cannot change in mid-episode/],
  ['mesh', /needs the ranges/],
  ['pay=0..1+size=0..1+mesh:40', /1000 in all/],
])('%s is refused', async (condition, message) => {
  await expect(evaluate({ team, createEnv, against: [condition] })).rejects.toThrow(message);
});

describe('training over parameters', () => {
  const base = {
    steps: 1600,
    team: { network: { layers: [] } },
    algorithm: {
      mixer: 'vdn',
      discount: 0,
      replay: { warmup: 0 },
      exploration: { end: 1 },
      optimiser: { learningRate: 0.05, decay: 1 },
    },
  };
  const groupDR = { groups: ['pay=0', 'pay=2'], updates: 25, width: 32 };
  const face = async (run: string, against: string[]) =>
    (await evaluate({ team: run, createEnv, against, episodes: 1 })).results;

  it('randomisation seeks the best mean, and has seen its range', async () => {
    const { run } = await train({
      createEnv,
      out: join(folder, 'drawn'),
      config: { ...base, against: ['pay=0..1.5'] },
    });
    const results = await face(run, ['nominal', 'pay=0.2..1', 'pay=2', 'size=2']);
    expect(results[0].return.mean).toBe(STEPS);
    expect(results.map(({ seen }) => seen)).toEqual([true, true, false, false]);
  });

  it('GroupDR seeks the best worst group, has seen its groups, and resumes exactly', async () => {
    const config = { ...base, groupDR };
    const whole = await train({ createEnv, out: join(folder, 'groups'), config });
    const results = await face(whole.run, ['nominal', 'pay=2']);
    expect(results.map((result) => [result.return.mean, result.seen])).toEqual([
      [expect.closeTo(4), false],
      [expect.closeTo(4), true],
    ]);
    expect(readFileSync(join(whole.run, 'metrics.jsonl'), 'utf8')).toMatch(/rewardModelLoss/);

    for (const stopAt of [200, 1000]) {
      const [run, stop] = [join(folder, `broken${stopAt}`), new AbortController()];
      const onProgress = ({ envSteps }: { envSteps: number }) => envSteps >= stopAt && stop.abort();
      await expect(train({ createEnv, out: run, config, signal: stop.signal, onProgress })).rejects.toThrow(
        /Stopped/,
      );
      expect((await resume({ run, createEnv })).weightsSha256).toBe(whole.weightsSha256);
    }
  });

  it('a team trained in several cities has seen each of them', async () => {
    const config = {
      steps: 1,
      env: { cities: ['tucson', 'tampa'] },
      groupDR: { ...groupDR, groups: ['cityIndex=0..1+mesh:2'] },
      episodesPerRound: 2,
    };
    const { run } = await train({ preset: 'hvac/qmix', out: join(folder, 'cities'), config });
    const { results } = await evaluate({
      team: run,
      against: ['nominal', 'tampa', 'tucson', 'new-york'],
      episodes: 1,
    });
    expect(results.map(({ seen }) => seen)).toEqual([true, true, true, false]);
  });
});
