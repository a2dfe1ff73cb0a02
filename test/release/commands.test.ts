/** The commands, their flags, their exit codes and what they print for programs. */
import { cpSync, existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { scratchFolder } from '../support/cli.js';
import { expectAsReleased, manifest, outputOf, setOf, startCommand, STORED_RUNS, typesOf } from './pins.js';

const folder = scratchFolder();
const run = (line: string) => outputOf(line.split(' '), folder);
const json = async (line: string) => JSON.parse(await run(`${line} --json`));

/** Batch scripts that the release wrote for Slurm call the hidden command `job`. */
const COMMANDS = 'train resume evaluate attack sweep job report export solve serve check list weather doctor';

/** Reads a command's help: each flag's type and numeric default, and what must be given. */
function usageIn(help: string) {
  const [usage] = help.split('\n');
  const entries = help.split(/\n +(?:-\w, )?(?=--[\w-]+ {2})/).slice(1);
  const flags = entries.map((entry) => ({
    name: entry.split(' ')[0],
    takesValue: !entry.includes('[boolean]'),
    default: /\[default:\s+([\d.]+)\]/.exec(entry)?.[1],
    required: entry.includes('[required]'),
  }));
  return {
    flags: Object.fromEntries(
      flags.map(({ name, takesValue, default: usual }) => [name, { takesValue, default: usual }]),
    ),
    positionals: { ...usage.match(/[<[]\w+/g)?.map(() => true) },
    required: [...(usage.match(/</g) ?? []), ...flags.filter(({ required }) => required)].length,
  };
}

it('every command has the flags that it had, and needs no more', async () => {
  const found = {};
  for (const command of COMMANDS.split(' ')) {
    const help = await run(`${command} --help`);
    expect(help).toMatch(new RegExp(`^phalanx ${command}\\b`));
    const { required, ...usage } = usageIn(help);
    const needed = { attack: 2, job: 2, train: 0, list: 0, doctor: 0 }[command] ?? 1;
    expect(required, command).toBeLessThanOrEqual(needed);
    found[command] = usage;
  }
  await expectAsReleased('flags', found);
  expect(await run('--version')).toBe(`${manifest.version}\n`);
});

it('list has every name that it had, and every suite its members', async () => {
  const { algorithms, suites, ...sections } = await json('list');
  const members = (lists: Record<string, string>) =>
    Object.fromEntries(Object.entries(lists).map(([name, list]) => [name, setOf(list.split(', '))]));
  const { unseen, ...listed } = suites;
  await expectAsReleased('list', {
    ...Object.fromEntries(Object.entries(sections).map(([title, section]) => [title, typesOf(section)])),
    algorithms: members(algorithms),
    suites: { ...members(listed), unseen: typeof unseen },
  });
});

it('train, resume and attack obey their flags, and print the fields that they did', async () => {
  writeFileSync(
    join(folder, 'base.yaml'),
    'preset: spread/mappo\nsteps: 999\nepisodesPerRound: 4\nenv: {steps: 7}',
  );
  const summaries = {
    train: await json(
      'train base.yaml --set env.steps=5 --set episodesPerRound=2 --seed 3 --steps 20 --out a',
    ),
    resume: await json('resume a --steps 40 --set threads=1'),
    attack: await json('attack a --kind act --set episodesPerRound=2 --seed 3 --steps 30 --out b'),
  };
  expect(summaries).toMatchObject({
    train: {
      run: 'a',
      envSteps: 20,
      backend: 'native',
      weightsSha256: expect.stringMatching(/^[\da-f]{64}$/),
    },
    resume: { run: 'a', envSteps: 40 },
    attack: { run: 'b', envSteps: 30 },
  });
  for (const file of [
    'config.yaml',
    'run.json',
    'metrics.jsonl',
    'team.safetensors',
    'checkpoint.safetensors',
    'tensorboard',
  ])
    expect(existsSync(join(folder, 'a', file)), file).toBe(true);
  await expectAsReleased(
    'summaries',
    Object.fromEntries(Object.entries(summaries).map(([name, fields]) => [name, typesOf(fields)])),
  );
});

it('solve gives the solution that it gave', async () => {
  const line = 'solve machine --uncertainty cressie-read --radius 0.2 --order 3 --discount 0.8';
  await expectAsReleased('solve', await json(line));
});

it('doctor prints the fields that it did', async () => {
  const report = await json('doctor');
  const backends = Object.entries(report.backends).map(([name, { available }]) => [name, typeof available]);
  await expectAsReleased('doctor', { ...typesOf(report), backends: Object.fromEntries(backends) });
});

it('check makes the checks that it made, and exits with 1 if one fails', async () => {
  const unseeded = `let resets = 0;
    export default () => ({
      spec: { name: 'unseeded', version: 1, agents: [{ observationSize: 1, actionCount: 2 }], stepLimit: 2 },
      reset: () => ({ observations: [[resets++]] }),
      step: (actions) => ({ observations: [[0]], reward: actions[0], status: 'running' }),
    });`;
  writeFileSync(join(folder, 'unseeded.mjs'), unseeded);
  const { code, stdout } = await startCommand(['check', './unseeded.mjs', '--json'], folder).done;
  expect(code).toBe(1);
  const findings = JSON.parse(stdout).findings.map((finding) => [
    finding.name,
    { ...typesOf(finding), outcome: finding.outcome },
  ]);
  await expectAsReleased('check', Object.fromEntries(findings));
});

it.each(['train --no-such-flag', 'solve no-such-problem --json'])(
  '%s exits with 2, and prints only to stderr',
  async (line) => {
    const { code, stdout, stderr } = await startCommand(line.split(' '), folder).done;
    expect({ code, stdout, stderr }).toEqual({
      code: 2,
      stdout: '',
      stderr: expect.stringMatching(/^phalanx: /),
    });
  },
);

it('a sweep file may have every key that it could, and plans the same jobs', async () => {
  const sweep = `
    title: Every key
    description: Of a sweep file.
    preset: spread/mappo
    set: { steps: 100 }
    grid: { algorithm.discount: [0.9] }
    teams:
      Plain: { set: { episodesPerRound: 2 } }
      Mixed {mixer}: { preset: spread/qmix, grid: { algorithm.mixer: [vdn, qmix] }, seeds: [7], against: [wind] }
      Picked: { pick: { algorithm.clip: [0.1, 0.2] } }
      Stored: { run: finished }
      Random: { scripted: random }
    attacks: { Hijack: { team: Plain discount=0.9, kind: act, set: { steps: 100 } } }
    validation: { against: [wind], by: worst, seeds: [1], episodes: 2 }
    evaluation: { against: [nominal, rogue-stuck], episodes: 2, seed: 1, set: { env.steps: 5 }, knownType: { rogue-stuck: Stored } }
    slurm: { partition: a, account: b, time: '2:00:00', memory: 4G, cpus: 2, gpus: 'a100:1', saveSeconds: 60,
      maxRequeues: 1, options: [--qos=long], setup: [module load gcc] }`;
  writeFileSync(join(folder, 'sweep.yaml'), sweep);
  const finished = join(STORED_RUNS, 'sweep/runs/picked-discount-0.5-seed1-cc65209d7670');
  cpSync(finished, join(folder, 'finished'), { recursive: true });
  const rows = (await run('sweep sweep.yaml --dry-run --jobs 1 --executor local --out planned')).split('\n');
  const jobs = rows.flatMap((row) => /to do +(.+?)(?: {2}|$)/.exec(row)?.[1] ?? []);
  await expectAsReleased('sweep-jobs', { count: jobs.length, jobs: setOf(jobs) });
});
