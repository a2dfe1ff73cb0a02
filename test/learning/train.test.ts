import { existsSync, mkdirSync, readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { evaluate, InputError, loadTeam, resume, train } from '../../src/api/index.js';
import { mergeLayers } from '../../src/experiments/config/config-layers.js';
import { parseConfig } from '../../src/experiments/config/config.js';
import { readMetrics } from '../../src/experiments/storage/metrics-file.js';
import { presetNames, readLayers } from '../../src/experiments/config/presets.js';
import { readTeam } from '../../src/experiments/storage/team-file.js';
import { fingerprint, scratchFolder } from '../support/cli.js';
import { maskedGame, memoryGame, steadyGame } from '../support/probes.js';

const folder = scratchFolder();
let runs = 0;
const fresh = () => join(folder, `run-${runs++}`);
const small = { steps: 600, team: { network: { layers: [16], memory: 8 } }, checkpoint: { everySteps: 100 } };
const value = {
  algorithm: {
    batchSize: 4,
    replay: { steps: 150, warmup: 30 },
    updates: { count: 0.3 },
    target: { everyUpdates: 7 },
  },
};
const metricsOf = (run: string) => [...readMetrics(run)].map((round) => ({ ...round, seconds: 0 }));

async function stopped(config: Record<string, unknown>, createEnv = maskedGame) {
  const out = fresh();
  const controller = new AbortController();
  const onProgress = ({ envSteps }) => void (envSteps > 250 && controller.abort());
  await expect(train({ config, createEnv, out, signal: controller.signal, onProgress })).rejects.toThrow(
    /saved at step \d+.*phalanx resume/,
  );
  return out;
}

describe('a resumed run equals an unbroken one', () => {
  it.each([
    [
      'QMIX with a GRU',
      mergeLayers(value, {
        team: { network: { type: 'gru' } },
        algorithm: { lambda: 0.5, optimiser: { name: 'rmsprop' } },
      }),
    ],
    [
      'QTRAN with a dual and windows',
      mergeLayers(value, {
        algorithm: { mixer: 'qtran', uncertainty: { set: 'total-variation' }, replay: { window: 2 } },
      }),
    ],
    [
      'VDN against a rogue',
      mergeLayers(value, {
        against: ['rogue-intermittent'],
        algorithm: { mixer: 'vdn', optimiser: { decay: 1 } },
      }),
    ],
    ['MAPPO', { algorithm: { name: 'mappo', minibatches: 2, entropyDecay: 1 } }],
    ['IPPO', { algorithm: { name: 'ippo' } }],
  ])('for %s', async (_, layer) => {
    const config = mergeLayers(small, layer);
    const whole = await train({ config, createEnv: maskedGame, out: fresh() });
    const resumed = await resume({
      run: await stopped(config),
      createEnv: maskedGame,
      config: { threads: 2 },
    });
    expect({ ...resumed, run: '', seconds: 0 }).toEqual({ ...whole, run: '', seconds: 0 });
    expect(metricsOf(resumed.run)).toEqual(metricsOf(whole.run));
    const other = await train({ config: { ...config, seed: 1 }, createEnv: maskedGame, out: fresh() });
    expect(other.weightsSha256).not.toBe(whole.weightsSha256);
  });

  it('when it ended before its first checkpoint, or had already finished', async () => {
    const whole = await train({ config: mergeLayers(small, value), createEnv: maskedGame, out: fresh() });
    const [metrics, files] = [metricsOf(whole.run), fingerprint(whole.run)];
    expect(await resume({ run: whole.run, createEnv: maskedGame })).toEqual(whole);
    expect(fingerprint(whole.run)).toEqual(files);
    for (const name of ['checkpoint', 'team']) rmSync(join(whole.run, `${name}.safetensors`));
    expect((await resume({ run: whole.run, createEnv: maskedGame })).weightsSha256).toBe(whole.weightsSha256);
    expect(metricsOf(whole.run)).toEqual(metrics);
  });
});

describe('a run folder is not harmed by', () => {
  const config = mergeLayers(small, value);
  const edit = (path: string, from: string, to: string) =>
    writeFileSync(path, readFileSync(path, 'utf8').replace(from, to));
  const again = (run: string) => resume({ run, createEnv: maskedGame });
  const newVersion = () => ({ ...maskedGame(), spec: { ...maskedGame().spec, version: 2 } });

  it.each<[string, (run: string) => void, (run: string) => Promise<unknown>, RegExp]>([
    ['another run', () => {}, (out) => train({ config, createEnv: maskedGame, out }), /already holds a run/],
    [
      'a cut checkpoint',
      (run) => truncateSync(join(run, 'checkpoint.safetensors'), 9000),
      again,
      /checkpoint.*is damaged/,
    ],
    ['a missing checkpoint', (run) => rmSync(join(run, 'checkpoint.safetensors')), again, /does not exist/],
    [
      'an edited config',
      (run) => edit(join(run, 'config.yaml'), '- 16', '- 17'),
      again,
      /does not fit its config/,
    ],
    [
      'a later format',
      (run) => edit(join(run, 'run.json'), '"formatVersion": 1', '"formatVersion": 2'),
      again,
      /Upgrade/,
    ],
    [
      'a new version of the env',
      () => {},
      (run) => resume({ run, createEnv: newVersion }),
      /version was 1, and is now 2/,
    ],
    [
      'a change of seed',
      () => {},
      (run) => resume({ run, createEnv: maskedGame, config: { seed: 3 } }),
      /seed cannot change/,
    ],
  ])('%s', async (_, damage, attempt, message) => {
    const run = await stopped(config);
    damage(run);
    const before = fingerprint(run);
    const error = await attempt(run).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect((error as Error).message).toMatch(message);
    expect(fingerprint(run)).toEqual(before);
  });

  it("a mistake in --out, when it holds the user's files", async () => {
    const out = fresh();
    mkdirSync(out);
    writeFileSync(join(out, 'notes.txt'), 'mine');
    await expect(train({ config, createEnv: maskedGame, out })).rejects.toThrow(/not empty/);
    expect(fingerprint(out)).toHaveLength(1);
  });

  it('a loss that is not finite: training stops, names it, and keeps the last good checkpoint', async () => {
    let resets = 0;
    const createEnv = () => {
      const game = steadyGame('running');
      let reward = 1;
      return {
        ...game,
        reset: (seed: number) => ((reward = ++resets > 80 ? 1e30 : 1), game.reset(seed, {})),
        step: (actions: ArrayLike<number>) => ({ ...game.step(actions), reward }),
      };
    };
    const out = fresh();
    await expect(train({ config, createEnv, out })).rejects.toThrow(
      /TD loss[^]*checkpoint of step 216 is kept/,
    );
    expect(Object.values(readTeam(out).weights).every(({ data }) => data.every(Number.isFinite))).toBe(true);
  });
});

it('makes no folder for a config that is refused', async () => {
  const out = fresh();
  for (const config of [
    { algorithm: { replay: { steps: 1e12 } } },
    { env: { weather: 'none.epw' } },
    { against: ['rogue-stuck@9'] },
  ]) {
    await expect(train({ preset: 'hvac/qmix', config, out })).rejects.toThrow(InputError);
  }
  expect(existsSync(out)).toBe(false);
});

it('says when it falls back on joined observations, and when the floor may be too high', async () => {
  const noticesOf = async (createEnv: typeof maskedGame, uncertainty: object) => {
    const notices: string[] = [];
    await train({
      config: { steps: 60, algorithm: { uncertainty, replay: { warmup: 0 } } },
      createEnv,
      out: fresh(),
      onNotice: (text) => notices.push(text),
    });
    return notices;
  };
  const set = 'contamination';
  expect(await noticesOf(maskedGame, { set })).toEqual([expect.stringContaining('no global state')]);
  expect(await noticesOf(() => steadyGame('terminated', -1), { set })).toEqual([
    expect.stringContaining('uncertainty.floor'),
  ]);
  expect(await noticesOf(() => steadyGame('terminated', -1), { set, floor: -3 })).toEqual([]);
  expect(await noticesOf(() => steadyGame('running', -1), { set })).toEqual([]);
});

describe('a trained team', async () => {
  const config = {
    steps: 6000,
    episodesPerRound: 64,
    team: { network: { type: 'gru', layers: [16], memory: 16 } },
    algorithm: { name: 'mappo', optimiser: { learningRate: 0.01 } },
  };
  const { run, weightsSha256 } = await train({ config, createEnv: memoryGame, out: fresh() });

  it('is loaded from its one file, and remembers until it is reset', async () => {
    const team = await loadTeam(join(run, 'team.safetensors'));
    for (const cues of [
      [0, 1],
      [1, 0],
      [1, 1],
    ]) {
      team.reset();
      team.act(cues.map((cue) => [2 * cue - 1, 0]));
      const answers = [1, 2, 3].map((step) => team.act(cues.map(() => [0, step / 3])));
      expect(answers[2]).toEqual(cues);
    }
    expect(() =>
      team.act([
        [0, 0],
        [0, NaN],
      ]),
    ).toThrow(/observation of agent 1 must be 2 finite numbers/);
    expect(() => team.act([[0, 0]])).toThrow(/needs 2 observations/);
  });

  it('warm-starts a learner of another kind', async () => {
    const idle = { steps: 1, team: config.team, warmStart: run };
    expect((await train({ config: idle, createEnv: memoryGame, out: fresh() })).weightsSha256).toBe(
      weightsSha256,
    );
    await expect(
      train({ config: { ...idle, team: {} }, createEnv: memoryGame, out: fresh() }),
    ).rejects.toThrow(/same team settings/);
  });

  it('obeys the masks of an env like its own, which had none', async () => {
    const masks = [
      [1, 0],
      [1, 0],
    ];
    const createEnv = () => {
      const game = memoryGame();
      return {
        spec: { ...game.spec, masked: true },
        reset: (seed: number) => ({ ...game.reset(seed, {}), masks }),
        step: (actions: ArrayLike<number>) => ({ ...game.step(actions), masks }),
      };
    };
    const { results } = await evaluate({ team: run, createEnv, episodes: 400 });
    expect(results[0].return.mean).toBeCloseTo(0.5, 1);
  });

  it('is refused on an env that it does not fit', async () => {
    await expect(evaluate({ team: run, config: { env: { name: 'spread' } } })).rejects.toThrow(
      /made for 2 agents.*spread has 3 agents/,
    );
  });
});

it.each(presetNames())('the preset %s starts to learn', async (preset) => {
  const { algorithm } = parseConfig(readLayers(preset));
  const eager =
    algorithm.name === 'value' ? { replay: { warmup: 0 }, updates: { count: 1, per: 'episode' } } : {};
  const { updates } = await train({
    preset,
    config: { steps: 1, episodesPerRound: 2, algorithm: eager },
    out: fresh(),
  });
  expect(updates).toBeGreaterThan(0);
});

it("hvac/paper's mixer does not drive its agents to full power", async () => {
  const out = fresh();
  const network = { type: 'mlp', context: null };
  await train({ preset: 'hvac/paper', config: { steps: 2000, team: { network } }, out });
  const { results } = await evaluate({ team: out, against: ['nominal'], episodes: 5 });
  // Without `qmix.gain` it scores about −20. A random team has −2.5.
  expect(results[0].score).toBeGreaterThan(-12);
});
