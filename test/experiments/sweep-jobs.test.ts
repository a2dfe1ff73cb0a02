import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { evaluate } from '../../src/experiments/evaluation/evaluate.js';
import { checkVacant, readRun } from '../../src/experiments/storage/run-folder.js';
import { readStudy } from '../../src/experiments/study/read-study.js';
import type { Study } from '../../src/experiments/study/study.js';
import { prepareSweep } from '../../src/experiments/sweep/run-sweep.js';
import { readSweepFile } from '../../src/experiments/sweep/sweep-file.js';
import type { SweepFolder } from '../../src/experiments/sweep/sweep-folder.js';
import { writeReport } from '../../src/report/write-report.js';
import { scratchFolder } from '../support/cli.js';
import { sweepHere, writeSweep } from '../support/sweeps.js';

const folder = scratchFolder();
const out = join(folder, 'a+b');
const small = { network: { layers: [8] } };
const sweepFile = {
  seeds: [1, 2],
  preset: 'spread/mappo',
  set: {
    steps: 100,
    episodesPerRound: 4,
    'env.steps': 5,
    team: small,
    'algorithm.critic.layers': [8],
    'algorithm.optimiser.learningRate': 0.001,
    attacker: { layers: [8] },
    'attack.steps': 40,
  },
  teams: {
    'Plain+': {},
    Picked: { pick: { 'algorithm.optimiser.learningRate': [0.002, 0.3, 0.03] } },
    Types: {
      seeds: [1],
      set: { batpal: { types: 2, belief: { width: 4 } } },
      against: ['run:Types', 'nominal'],
    },
    Known: {
      preset: 'spread/known-type',
      seeds: [1],
      set: { 'batpal.saved': ['run:Hit'] },
      against: ['run:Hit'],
    },
    Random: 'scripted:random',
  },
  attacks: { Hit: { team: 'Plain+', kind: 'act' } },
  validation: { against: ['wind'], seeds: [1] },
  evaluation: {
    episodes: 4,
    against: ['nominal', 'wind=2', 'rogue-worst', 'weak-push+run:Hit', 'run:Hit'],
    knownType: { 'run:Hit': 'Known' },
  },
};
const file = writeSweep(join(folder, 'sweep.yaml'), sweepFile);

let sweep: SweepFolder;
let study: Study;
let halfway: Study;
beforeAll(async () => {
  await sweepHere(file, out, 1);
  halfway = readStudy(out);
  sweep = await sweepHere(file, out);
  study = readStudy(out);
});

const teamOf = (name: string) => study.teams.find((team) => team.name === name)!;
const resultOf = (name: string, condition: string, run = 0) =>
  teamOf(name).runs[run].results.find((result) => result.condition === condition)!;
const runOf = (name: string, run = 0) =>
  join(out, sweep.runOf(sweep.plan.teams.find((team) => team.name === name)!.runs[run].key!)!);
const runsLike = (start: string) =>
  readdirSync(join(out, 'runs'))
    .filter((name) => name.startsWith(start))
    .map((name) => join(out, 'runs', name));

it('picks the best on the validation conditions, and trains the other seeds for it alone', async () => {
  const tried = [];
  for (const run of runsLike('picked').filter((path) => path.includes('seed1')))
    tried.push({ run, mean: (await evaluate({ team: run, against: ['wind'], episodes: 4, seed: 1 })).mean });
  tried.sort((a, b) => b.mean - a.mean);
  expect(tried[0].mean).toBeGreaterThan(tried[1].mean);
  expect([runOf('Picked'), runsLike('picked').length]).toEqual([tried[0].run, 4]);
  expect(readRun(runOf('Picked', 1)).layer).toEqual({ ...readRun(tried[0].run).layer, seed: 2 });
});

it('marks a validation condition as seen, under any name, by picked teams alone', () => {
  expect(['Picked', 'Plain+', 'Random'].map((name) => resultOf(name, 'wind=2').seen)).toEqual([
    true,
    false,
    false,
  ]);
  expect(resultOf('Picked', 'rogue-worst').seen).toBe(false);
});

it("turns each seed's attacker on the other teams of that seed, with regret", async () => {
  const [, attacker] = runsLike('hit');
  expect(readRun(attacker).layer.attack).toMatchObject({ team: runOf('Plain+', 1) });
  const config = { attack: { steps: 40 } };
  const { results } = await evaluate({ team: runOf('Picked', 1), against: [attacker], episodes: 4, config });
  expect(resultOf('Picked', 'run:Hit', 1).returns).toEqual(results[0].returns);
  expect(resultOf('Picked', 'run:Hit').regret).toBeCloseTo(
    resultOf('Known', 'run:Hit').return.mean - resultOf('Picked', 'run:Hit').return.mean,
    9,
  );
  expect(resultOf('Known', 'run:Hit')).toMatchObject({ seen: true, privileged: true });
  expect(resultOf('Picked', 'weak-push+run:Hit').regret).toBeUndefined();
});

it("names each of a team's adversary types, and records its beliefs", () => {
  const recordings = teamOf('Types').recordings();
  expect(recordings.map(({ condition, victims }) => [condition, victims])).toEqual([
    ['run:Types#1', [0]],
    ['run:Types#2', [0]],
    ['nominal', []],
  ]);
  const { beliefs, earned } = recordings[0].frames.at(-1)!;
  expect(earned).toBeCloseTo(resultOf('Types', 'run:Types#1').returns[0], 3);
  // The chance of any victim is the chance of any type.
  const [a, b, c, mild, severe] = beliefs!;
  expect(Math.abs(a + b + c - mild - severe)).toBeLessThan(3);
  expect(mild + severe).toBeGreaterThan(0);
});

it("plays a scripted team in the others' env, and says what it had to leave out", () => {
  expect(teamOf('Random').spec.stepLimit).toBe(5);
  expect(study.notes).toEqual([
    expect.stringContaining('picked on a seed that is also reported'),
    expect.stringMatching(/^Random was not played under rogue-worst/),
  ]);
});

it('can be read before it is finished', () => {
  expect(halfway.notes).toEqual([expect.stringMatching(/unfinished: 1 of its/)]);
  expect(halfway.teams).toMatchObject([{ name: 'Plain+', runs: [{ seed: 1, results: [] }] }]);
});

it('evaluates runs that were trained elsewhere', async () => {
  const reuse = { seeds: [1], teams: { Old: { run: runOf('Plain+') } }, evaluation: { episodes: 4 } };
  const { plan, path } = await sweepHere(
    writeSweep(join(folder, 'reuse.yaml'), reuse),
    join(folder, 'reuse'),
  );
  expect(plan.jobs.map(({ kind }) => kind)).toEqual(['evaluate']);
  expect(readStudy(path).teams[0].runs[0].results).toEqual([resultOf('Plain+', 'nominal')]);
});

it('reports on a folder of runs, with seeds as one team and changed envs kept apart', async () => {
  await evaluate({ team: runOf('Plain+'), episodes: 2 });
  await evaluate({ team: runOf('Plain+'), episodes: 2, config: { env: { localRatio: 1 } } });
  writeFileSync(join(runOf('Plain+'), 'evaluations/cut.json'), '{"formatVer');
  const { data } = writeReport(join(out, 'runs'), join(folder, 'runs.html'));
  const plain = data.tasks[0].teams.find(({ name }) => name.startsWith('plain'))!;
  expect([plain.seeds, plain.cells.map(({ condition }) => condition)]).toEqual([
    [1, 2],
    ['nominal', 'nominal (localRatio=1)'],
  ]);
  expect(data.notes).toContainEqual(expect.stringMatching(/cut.json is damaged/));
});

it('replaces an earlier report, and no other file', () => {
  const mine = join(folder, 'mine.html');
  writeFileSync(mine, '<p>mine</p>');
  expect(() => writeReport(out, mine)).toThrow(/holds something else/);
  expect(readFileSync(mine, 'utf8')).toBe('<p>mine</p>');
  expect(writeReport(out, writeReport(out).path).path).toBe(join(out, 'report.html'));
});

it('takes over a folder from a run that was killed as it started, but not a config of the user', () => {
  const run = join(folder, 'killed');
  mkdirSync(run);
  writeFileSync(join(run, 'config.yaml'), 'steps: 1');
  expect(() => checkVacant(run)).toThrow(/not empty/);
  writeFileSync(join(run, 'run.json.partial'), '');
  expect(() => checkVacant(run)).not.toThrow();
});

it('has only a removed run left to do', async () => {
  rmSync(runOf('Types'), { recursive: true });
  expect((await prepareSweep(readSweepFile(file), out)).pending().map(({ title }) => title)).toEqual([
    'train Types, seed 1',
  ]);
});
