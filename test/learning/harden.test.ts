import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { audit, evaluate, harden, loadTeam, resume, train } from '../../src/api/index.js';
import { parseAssignments } from '../../src/experiments/config/config-layers.js';
import { readMetrics } from '../../src/experiments/storage/metrics-file.js';
import { readTeam } from '../../src/experiments/storage/team-file.js';
import { deriveSeed } from '../../src/random.js';
import { writeReport } from '../../src/report/write-report.js';
import { fingerprint, phalanxJson, ROOT, scratchFolder, startPhalanx } from '../support/cli.js';
import { sweepHere, writeSweep } from '../support/sweeps.js';

const scratch = scratchFolder();
let folders = 0;
const fresh = () => join(scratch, `run-${folders++}`);
const set = (...assignments: string[]) => parseAssignments(assignments);

const BRIEF = [
  'harden={stages: 2, validation: {budget: 1500, episodes: 3}, audit: {budget: 1500, episodes: 3}}',
  'attacker={layers: [8], critic: {layers: [8]}}',
];
const SMALL = ['env={name: spread, steps: 10}', 'steps=800', 'episodesPerRound=8', 'team.network.layers=[8]'];
const VALUE =
  'algorithm={batchSize: 8, replay: {warmup: 50, steps: 500}, uncertainty: {set: total-variation}}';
const LEARNERS = {
  mappo: ['algorithm.name=mappo'],
  'robust qmix': [VALUE],
  'recurrent qtran': [VALUE, 'algorithm.mixer=qtran', 'team.network={type: gru, memory: 8}'],
  batpal: ['algorithm.name=mappo', 'batpal={types: 2, belief: {width: 8}}'],
};

describe.each(Object.entries(LEARNERS))('hardening %s against all threats', (_, settings) => {
  const team = fresh();
  const config = set(...BRIEF, 'checkpoint.everySteps=200', 'team.inputs.history=2');
  beforeAll(() => train({ config: set(...SMALL, ...settings), out: team }));

  it('starts as that team, leaves it alone, and gives the same weights after a break and through a socket', async () => {
    const untouched = fingerprint(team);
    const whole = await harden({ team, config, out: fresh() });
    expect(whole.after.threats.map(({ threat }) => threat)).toEqual(['hijack', 'sensors', 'world']);
    expect(fingerprint(team)).toEqual(untouched);
    expect(existsSync(join(team, 'audits'))).toBe(false);

    const [first] = readMetrics(whole.run);
    const own = await evaluate({ team, episodes: 3, seed: deriveSeed(0, 'validation') });
    expect(first.learner.validationNominal).toBeCloseTo(own.mean, 4);

    const [out, stopper] = [fresh(), new AbortController()];
    const stopped = harden({
      ...{ team, out, signal: stopper.signal },
      config: { ...config, env: { servers: 1 } },
      onProgress: ({ envSteps }) => void (envSteps > 450 && stopper.abort()),
    });
    await expect(stopped).rejects.toThrow(/phalanx resume/);
    const resumed = await resume({ run: out });
    const rounds = (run: string) => [...readMetrics(run)].map((round) => ({ ...round, seconds: 0 }));
    expect(rounds(out)).toEqual(rounds(whole.run));
    expect([resumed.weightsSha256, resumed.gains]).toEqual([whole.weightsSha256, whole.gains]);
  });
});

describe('a run of the first release', () => {
  const fixtures = join(scratch, 'format-1');
  cpSync(join(ROOT, 'test/experiments/fixtures/format-1'), fixtures, { recursive: true });
  const teams = readdirSync(fixtures).filter((name) => existsSync(join(fixtures, name, 'team.safetensors')));
  const brief = '{budget: 300, episodes: 1}';
  const config = set(...BRIEF, 'steps=100', `harden={stages: 1, validation: ${brief}, audit: ${brief}}`);

  it.each(teams)('%s can be hardened, and so can the config of the result be trained', async (name) => {
    const { run, weightsSha256 } = await harden({ team: join(fixtures, name), config, out: fresh() });
    expect((await train({ preset: join(run, 'config.yaml'), out: fresh() })).weightsSha256).toBe(
      weightsSha256,
    );
  });
});

describe('a team that can gain', () => {
  const team = fresh();
  const config = set(
    'steps=20000',
    'harden={stages: 2, validation: {budget: 20000, episodes: 200}, audit: {budget: 20000, episodes: 200}}',
  );
  beforeAll(() =>
    train({ preset: 'bridge/qmix', config: set('steps=10000', 'algorithm.mixer=vdn'), out: team }),
  );

  it('gains under gusts, which then count as seen, and its audit is the one that audit gives', async () => {
    const result = await harden({
      team,
      threats: ['world'],
      out: fresh(),
      config: { ...config, harden: { ...(config.harden as object), nominalLoss: 'any' } },
    });
    expect([result.gained, result.keptAt > 0]).toEqual([true, true]);
    expect(result.after.threats[0].worst.return.mean).toBeGreaterThan(0.3);
    expect(result.before.threats[0].worst.return.mean).toBeLessThan(0.1);
    const again = await audit({ team: result.run, threats: ['world'], budget: 20_000, episodes: 200 });
    expect(again.threats[0].attacks).toEqual(result.after.threats[0].attacks);
    const { results } = await evaluate({ team: result.run, against: ['gale', 'gust=0.8'], episodes: 2 });
    expect(results.map(({ seen }) => seen)).toEqual([true, false]);
  });

  it('is left as it was, and says so, where any gain would cost too much nominal return', async () => {
    const out = fresh();
    const flags = [
      'harden={nominalLoss: 0, stages: 1, cleanShare: 0, validation: {budget: 20000, episodes: 300}, audit: {budget: 2000}}',
    ];
    const { code, stdout } = await startPhalanx([
      'harden',
      team,
      '--threat',
      'world',
      '--steps',
      '10k',
      '--out',
      out,
      '--set',
      ...flags,
    ]).done;
    expect([code, stdout]).toEqual([0, expect.stringContaining('Hardening gained nothing: no checkpoint')]);
    expect(readTeam(out).weights).toEqual(readTeam(team).weights);
  });

  it.each([
    [{ threats: ['hijack:2'] }, /takes every agent/],
    [{ threats: ['hijak'] }, /Unknown threat "hijak"/],
    [{ config: set('team.network.layers=[4]') }, /team.network.layers cannot change/],
    [{ config: set('algorithm.name=mappo') }, /its own kind of learner/],
    [{ config: set('harden.nominalLoss=-1') }, /nominalLoss/],
    [{ config: set('harden.audit.budget=huge') }, /The budget must be/],
    [{ config: set('env.walkers=3') }, /made for 2 agents/],
    [{ team: 'scripted:closest' }, /reads the true state/],
    [{ team: 'scripted:pi', config: set('team.actions.initial=3') }, /does not apply to a correction/],
    [{ team: join(scratch, 'missing.js') }, /does not exist/],
  ])('refuses %j before it writes', async (options, message) => {
    const out = fresh();
    await expect(harden({ team, out, ...options })).rejects.toThrow(message);
    expect(existsSync(out)).toBe(false);
  });

  it('never writes over its input', async () => {
    await expect(harden({ team, out: team })).rejects.toThrow(/already holds a run/);
  });
});

describe('a residual team', () => {
  const project = join(scratch, 'project');
  const [controller, run] = [join(project, 'thermostat.js'), join(project, 'run')];
  const flags = [
    ...BRIEF,
    'harden={nominalLoss: 0, validation: {episodes: 1}, audit: {episodes: 1}}',
  ].flatMap((each) => ['--set', each]);
  beforeAll(async () => {
    mkdirSync(project);
    writeFileSync(join(project, 'package.json'), '{"type": "module"}');
    cpSync(join(ROOT, 'examples/thermostat.js'), controller);
    const result = await phalanxJson(
      ['harden', 'thermostat.js', '--steps', '2000', '--out', 'run', ...flags],
      project,
    );
    expect(Object.keys(result)).toEqual(
      expect.arrayContaining(['run', 'envSteps', 'weightsSha256', 'before', 'after']),
    );
    expect([result.keptAt, result.gained]).toEqual([0, false]);
  });

  it('starts as its controller exactly, under attack too', async () => {
    const asked = { against: ['nominal', 'seattle+rogue-delayed', 'observation-sample'], episodes: 2 };
    const [own, corrected] = await Promise.all([controller, run].map((team) => evaluate({ ...asked, team })));
    expect(corrected.results.map(({ returns }) => returns)).toEqual(
      own.results.map(({ returns }) => returns),
    );
  });

  it('loads like any team, also after a move, but not with another controller', async () => {
    const moved = join(scratch, 'moved');
    renameSync(project, moved);
    const team = await loadTeam(join(moved, 'run'));
    // One kelvin too cold: the gain counts once as the proportional part, and once more in the integral at each step.
    const cold = new Array(6).fill([21, 20, 20, 0, 0]);
    expect([team.act(cold), team.act(cold)[0]]).toEqual([[116, 116, 112, 116, 112, 150], 124]);
    team.dispose();

    const path = join(moved, 'thermostat.js');
    cpSync(path, join(scratch, 'kept.mjs'));
    writeFileSync(path, readFileSync(path, 'utf8').replace('= 22', '= 20'));
    await expect(loadTeam(join(moved, 'run'))).rejects.toThrow(/not the file that it was trained on/);
    (await loadTeam(join(moved, 'run'), { controller: join(scratch, 'kept.mjs') })).dispose();
  });

  it.each([
    ['() => ({ act: () => 1.5 })', /gave agent 0 the action 1.5, which is not a whole number from 0 to 199/],
    ['() => ({ act() { throw new Error("no sensor"); } })', /failed for agent 0: no sensor/],
    ['() => ({})', /must return a controller/],
    ['{}', /a function that makes the controller/],
  ])('names the fault of the controller %s', async (code, message) => {
    const team = `${fresh()}.mjs`;
    writeFileSync(team, `export default ${code};`);
    await expect(harden({ team, out: fresh() })).rejects.toThrow(message);
  });

  it('learns in an env with no preset, and can be hardened again', async () => {
    const brief =
      'harden={stages: 2, nominalLoss: any, validation: {budget: 20000, episodes: 200}, audit: {budget: 20000, episodes: 200}}';
    const first = await harden({
      team: 'scripted:run',
      threats: ['world'],
      config: set(brief, 'steps=40000'),
      out: fresh(),
    });
    expect(first.gained).toBe(true);
    const second = await harden({
      team: first.run,
      threats: ['world'],
      config: set(brief, 'steps=1000'),
      out: fresh(),
    });
    expect(second.before.threats[0].attacks).toEqual(first.after.threats[0].attacks);
    expect(second.after.threats[0].worst.return.mean).toBeGreaterThan(
      first.before.threats[0].worst.return.high,
    );
  });
});

it('hardens the teams of a sweep, seed by seed', async () => {
  const hardened = { 'harden.threats': ['hijack'], ...set(...BRIEF) };
  const file = writeSweep(join(scratch, 'sweep.yaml'), {
    seeds: [1, 2],
    teams: {
      Plain: { preset: 'bridge/qmix', set: { steps: 600, 'algorithm.replay.warmup': 100 } },
      Hard: { harden: 'Plain', set: hardened },
      Runner: 'scripted:run',
      Corrected: { harden: 'Runner', set: { ...hardened, steps: 600 } },
    },
    evaluation: { against: ['nominal', 'rogue-worst'], episodes: 2 },
  });
  const { path } = await sweepHere(file, fresh());
  const { tasks, notes } = writeReport(path).data;
  expect(tasks[0].teams.map(({ name, cells }) => [name, cells.length])).toEqual([
    ['Plain', 2],
    ['Hard', 2],
    ['Runner', 1],
    ['Corrected', 1],
  ]);
  expect(notes.join()).not.toMatch(/outside the sweep/);
  expect(tasks[0].randomReturn).toBeGreaterThan(-0.6);

  const looped = writeSweep(join(scratch, 'loop.yaml'), {
    teams: { A: { harden: 'B' }, B: { harden: 'A' } },
  });
  await expect(sweepHere(looped, fresh())).rejects.toThrow(/cannot harden itself/);
});
