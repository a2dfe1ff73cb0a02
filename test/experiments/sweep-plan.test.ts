import { existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { InputError } from '../../src/errors.js';
import { parseAssignments } from '../../src/experiments/config/config-layers.js';
import { presetNames } from '../../src/experiments/config/presets.js';
import { progressOf } from '../../src/experiments/sweep/executor.js';
import type { EvaluateJob, TrainJob } from '../../src/experiments/sweep/jobs.js';
import { prepareSweep } from '../../src/experiments/sweep/run-sweep.js';
import { arraysOf } from '../../src/experiments/sweep/slurm-script.js';
import { readSweepFile } from '../../src/experiments/sweep/sweep-file.js';
import { ROOT, scratchFolder } from '../support/cli.js';
import { writeSweep } from '../support/sweeps.js';

const folder = scratchFolder();
const [file, out] = ['sweep.yaml', 'out'].map((name) => join(folder, name));
const planFile = async (source: string, ...set: string[]) =>
  (await prepareSweep(readSweepFile(source, parseAssignments(set)), out)).plan;
const plan = (sweep: object, ...set: string[]) => planFile(writeSweep(file, sweep), ...set);
const keys = async (sweep: object, ...set: string[]) =>
  (await plan(sweep, ...set)).jobs.map(({ key }) => key);
const one = { seeds: [1], teams: { A: 'spread/mappo' } };

it.each(readdirSync(join(ROOT, 'configs/sweeps')).filter((name) => name.endsWith('.yaml')))(
  '%s can be planned, and is no preset',
  async (name) => {
    const source = `sweeps/${name.replace('.yaml', '')}`;
    const { jobs } = await planFile(source);
    const place = new Map(
      arraysOf(jobs).flatMap((array, i) => array.jobs.map(({ key }) => [key, i] as const)),
    );
    expect(place.size).toBe(jobs.length);
    for (const { key, needs } of jobs)
      for (const need of needs) expect(place.get(need)).toBeLessThan(place.get(key)!);
    expect(presetNames()).not.toContain(source);
  },
);

it('crosses grids, names the teams, and lays settings in their order', async () => {
  const { teams, jobs } = await plan(
    {
      seeds: [4],
      preset: 'hvac/qmix',
      set: { steps: 10, threads: 2, algorithm: { discount: 0.5 } },
      grid: { 'env.city': ['tampa'] },
      teams: {
        'Big {mixer}': {
          set: { steps: 20, 'algorithm.batchSize': 7 },
          grid: { 'algorithm.mixer': ['vdn', 'iql'] },
        },
        PI: 'scripted:pi',
      },
    },
    'steps=30',
    'algorithm.mixer=qtran',
    'env.days=[3, 4]',
    'evaluation.episodes=9',
  );
  expect(teams.map(({ name }) => name)).toEqual(['Big vdn city=tampa', 'Big iql city=tampa', 'PI']);
  expect((jobs[0] as TrainJob).choices[0].settings).toMatchObject({
    seed: 4,
    steps: 30,
    env: { city: 'tampa', days: [3, 4] },
    algorithm: { mixer: 'vdn', discount: 0.5, batchSize: 7, loss: 'huber' },
  });
  expect(jobs.at(-1) as EvaluateJob).toMatchObject({
    team: 'scripted:pi',
    episodes: 9,
    settings: { env: { days: [3, 4] } },
  });
});

it('does a job again only for a change that bears on it', async () => {
  const [training, evaluation] = await keys(one);
  expect(
    await keys({ ...one, teams: { Renamed: 'spread/mappo' } }, 'threads=2', 'checkpoint.everySteps=5'),
  ).toEqual([training, evaluation]);
  expect(await keys({ ...one, teams: { A: 'spread/mappo', Twin: 'spread/mappo' } })).toEqual([
    training,
    evaluation,
  ]);
  expect(await keys(one, 'seeds=[1, 2]')).toEqual([
    training,
    evaluation,
    expect.anything(),
    expect.anything(),
  ]);
  for (const change of ['evaluation.episodes=3', 'attack.steps=5']) {
    const changed = await keys(one, change);
    expect([changed[0] === training, changed[1] === evaluation]).toEqual([true, false]);
  }
  for (const change of ['steps=5', 'batpal={}'])
    expect((await keys(one, change)).filter((key) => key === training || key === evaluation)).toEqual([]);
});

it('reads a file however it was saved', async () => {
  const text = '# Größe\nseeds: [1]\n\nteams:\n  Größe: spread/mappo\n\n';
  const plans = [];
  for (const bytes of [
    text,
    `\uFEFF${text}`,
    text.replaceAll('\n', '\r\n'),
    Buffer.from(`\uFEFF${text}`, 'utf16le'),
  ]) {
    writeFileSync(file, bytes);
    plans.push(await planFile(file));
  }
  expect(plans[0].teams[0].name).toBe('Größe');
  expect(plans).toEqual(new Array(4).fill(plans[0]));
});

const ten = Array.from({ length: 10 }, (_, i) => i);
const team = (entry: object) => ({ teams: { A: { preset: 'spread/mappo', ...entry } } });
const against = (...conditions: string[]) => ({ evaluation: { against: conditions } });

it.each<[object, RegExp]>([
  [{ teams: undefined }, /not a sweep file/],
  [{ teams: {} }, /teams is empty/],
  [{ sedes: [1] }, /Did you mean "seeds"/],
  [{ seeds: [1, 1] }, /seeds: a value is there twice/],
  [{ set: { seed: 3 } }, /Use seeds/],
  [{ teams: ['spread/mapo'] }, /Did you mean "spread\/mappo"/],
  [{ teams: ['scripted:pie'] }, /Did you mean "pi"/],
  [{ teams: { 'two\nlines': 'spread/mappo' } }, /cannot be a name/],
  [team({ gird: {} }), /teams.A.gird.*Did you mean "grid"/],
  [team({ grid: { 'algorithm.discuont': [0.5] } }), /team "A discuont=0.5".*Did you mean "discount"/],
  [team({ grid: Object.fromEntries(ten.map((i) => [`key${i}`, ten])) }), /over 10,000 jobs/],
  [team({ pick: { steps: [1, 2] } }), /needs validation.against/],
  [team({ set: { warmStart: 'run:A' } }), /cannot need itself/],
  [team({ set: { warmStart: 'run:B' } }), /"run:B" names no team or attack/],
  [{ teams: { A: { run: 'nowhere' } } }, /nowhere is not a run folder/],
  [{ teams: ['hvac/qmix'], set: { 'env.weatherDir': 'nowhere' } }, /nowhere\/tucson.epw/],
  [against('rogue-stuk'), /Did you mean "rogue-stuck"/],
  [against('wind=99'), /wind cannot be 99/],
  [against('run:A'), /has no attacker/],
  [against('./nowhere.js'), /nowhere.js does not exist/],
  [{ ...against('X'), attacks: { X: { team: 'A', kind: 'act' } } }, /Did you mean "run:X"/],
  [{ attacks: { X: { team: 'A', kind: 'akt' } } }, /attack "X".*Did you mean "act"/],
  [{ evaluation: { set: { steps: 5 } } }, /steps has no effect/],
  [{ evaluation: { knownType: { act: 'A' } } }, /"act", which is not in against/],
  [{ slurm: { partition: 'a b' } }, /slurm.partition/],
])('refuses %j before it writes anything', async (change, message) => {
  const error = await plan({ ...one, ...change }).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(message);
  expect(existsSync(out)).toBe(false);
});

it("refuses a folder with the user's own files", async () => {
  const mine = join(folder, 'mine');
  mkdirSync(mine);
  writeFileSync(join(mine, 'notes.txt'), 'mine');
  await expect(prepareSweep(readSweepFile(writeSweep(file, one)), mine)).rejects.toThrow(/not empty/);
});

it('counts a training as done by its share of the steps', async () => {
  const team = (steps: number | null) => ({ preset: 'spread/mappo', set: { steps } });
  // Null stands for the default of 100,000.
  const { jobs } = await plan({ seeds: [1], teams: { Short: team(null), Long: team(900_000) } });
  const [short, long] = jobs.filter(({ kind }) => kind === 'train').map(({ key }) => key);
  const shareOf = (done: string, running = new Map()) =>
    progressOf(jobs, (key) => key === done, running, 0).share;
  expect(shareOf(long)).toBeCloseTo(9 * shareOf(short), 10);
  expect(shareOf(short, new Map([[long, 1 / 3]]))).toBeCloseTo(4 * shareOf(short), 10);
  expect(shareOf(long)).toBeGreaterThan(0.8);
});

it('measures the progress of a sweep that trains nothing', async () => {
  const { jobs } = await plan({ preset: 'hvac/qmix', teams: { PI: 'scripted:pi' } });
  expect(progressOf(jobs, () => false, new Map([[jobs[0].key, 0.25]]), 0).share).toBeCloseTo(0.25, 10);
});
