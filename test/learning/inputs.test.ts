import {
  appendFileSync,
  cpSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { evaluate, resume, train } from '../../src/api/index.js';
import { readStudy } from '../../src/experiments/study/read-study.js';
import { startPhalanx, testFolder } from '../support/cli.js';

const moduleOf = (reward: number) => `export default () => ({
  spec: { name: 'own', version: 1, agents: [{ observationSize: 1, actionCount: 2 }], stepLimit: 4 },
  reset: () => ({ observations: [[0]] }),
  step: ([action]) => ({ observations: [[0]], reward: action * ${reward}, status: 'running' }),
});\n`;
const mapOf = (enemies: number) =>
  `stepLimit: 10\nallies: [{type: marine, count: 2}]\nenemies: [{type: marine, count: ${enemies}}]\n`;

/** A project with one input file, and a run that was trained on it. */
async function project(name: string, text: string, configOf: (path: string) => object) {
  const root = join(testFolder(), 'project');
  const [file, run] = [join(root, name), join(root, 'runs', 'first')];
  mkdirSync(root);
  writeFileSync(file, text);
  await train({
    out: run,
    config: { steps: 20, episodesPerRound: 1, algorithm: { name: 'mappo' }, ...configOf(file) },
  });
  const notices: string[] = [];
  return { root, file, run, notices, onNotice: (notice: string) => void notices.push(notice) };
}
const onMap = () => project('map.yaml', mapOf(2), (map) => ({ env: { name: 'combat', map } }));
const onModule = () => project('env.mjs', moduleOf(1), (name) => ({ env: { name } }));
const more = { steps: 200 };

describe('an input that was edited', () => {
  it('is not seen, gets a fresh attacker, and is not resumed', async () => {
    const { file, run, notices, onNotice } = await onMap();
    const asked = { team: run, against: ['nominal', 'act:10'], episodes: 1, onNotice };
    expect((await evaluate(asked)).results[0].seen).toBe(true);
    appendFileSync(file, '# Edited.\n');
    expect((await evaluate(asked)).results[0].seen).toBe(false);
    expect(notices.join()).toContain('map.yaml has changed since the team was trained');
    expect(readdirSync(join(run, 'attacks'))).toHaveLength(2);
    await expect(resume({ run, config: more })).rejects.toThrow(
      '(env.map) is not the file that the run was trained with',
    );
  });

  it('stops a sweep that has used it', async () => {
    const { root, file } = await onMap();
    writeFileSync(
      join(root, 'sweep.yaml'),
      'teams: {a: {scripted: random, set: {env: {name: combat, map: map.yaml}}}}\nevaluation: {episodes: 1}\n',
    );
    expect((await startPhalanx(['sweep', 'sweep.yaml'], root).done).code).toBe(0);
    writeFileSync(file, mapOf(3));
    expect((await startPhalanx(['sweep', 'sweep.yaml'], root).done).stderr).toContain(
      'has changed since this sweep used it',
    );
  });

  it('is told of, if it is config.yaml or a module', async () => {
    const { file, run, notices, onNotice } = await onModule();
    await resume({ run, config: { steps: 40 }, onNotice });
    expect(notices.join()).not.toMatch(/edited|not the file/);
    const config = join(run, 'config.yaml');
    writeFileSync(config, readFileSync(config, 'utf8').replace(/discount: .*/, 'discount: 0.5'));
    writeFileSync(file, moduleOf(2));
    await resume({ run, config: more, onNotice });
    expect(notices.join()).toMatch(
      /env.mjs \(env.name\) is not the file.*was edited.*: algorithm.discount\./,
    );
  });
});

describe('a run that was moved', () => {
  it('finds its inputs beside it, and keeps its attackers', async () => {
    const { root, run } = await onMap();
    await evaluate({ team: run, against: ['act:10'], episodes: 1 });
    renameSync(root, `${root}-moved`);
    const moved = join(`${root}-moved`, 'runs', 'first');
    expect(
      (await evaluate({ team: moved, against: ['nominal', 'act:10'], episodes: 1 })).results[0].seen,
    ).toBe(true);
    expect(readdirSync(join(moved, 'attacks'))).toHaveLength(1);
    expect((await resume({ run: moved, config: more })).envSteps).toBeGreaterThanOrEqual(200);
  });

  it('takes a new path with the same contents, and no other', async () => {
    const { root, file, run } = await onModule();
    const [same, other] = [join(root, 'same.mjs'), join(root, 'other.mjs')];
    renameSync(file, same);
    writeFileSync(other, moduleOf(2));
    await expect(resume({ run, config: { env: { name: other } } })).rejects.toThrow('is not the file');
    await resume({ run, config: { steps: 40, env: { name: same } } });
    expect((await resume({ run, config: more })).envSteps).toBe(200);
  });
});

describe('a run from someone else', () => {
  it('is evaluated without its training adversary', async () => {
    const text = 'export default () => ({ start: () => ({}) });\n';
    const { file, run } = await project('adversary.mjs', text, (path) => ({
      env: { name: 'spread' },
      against: [path],
    }));
    expect((await evaluate({ team: run, against: [file], episodes: 1 })).results[0].seen).toBe(true);
    rmSync(file);
    expect((await evaluate({ team: run, episodes: 1 })).results).toHaveLength(1);
  });

  it('has its module named, and needs trust for one inside it', async () => {
    const { file, run, notices, onNotice } = await onModule();
    await evaluate({ team: run, episodes: 1, onNotice });
    expect(notices.join()).toContain(`Running the module ${file}`);
    const [inside, config] = [join(run, 'env.mjs'), join(run, 'config.yaml')];
    cpSync(file, inside);
    writeFileSync(config, readFileSync(config, 'utf8').replace(file, inside));
    await expect(evaluate({ team: run })).rejects.toThrow('--trust');
    await expect(resume({ run })).rejects.toThrow('--trust');
    expect((await startPhalanx(['evaluate', run, '--episodes', '1', '--trust']).done).code).toBe(0);
  });
});

it("leaves out a sweep's results for a run that was trained on outside it", async () => {
  const root = testFolder();
  writeFileSync(
    join(root, 'sweep.yaml'),
    'seeds: [1]\nteams: [tabular/machine]\nset: {steps: 0.1k}\nevaluation: {episodes: 1}\n',
  );
  await startPhalanx(['sweep', 'sweep.yaml', '--out', 'out'], root).done;
  const out = join(root, 'out');
  expect(readStudy(out).teams[0].runs[0].results).toHaveLength(1);
  await resume({ run: join(out, 'runs', readdirSync(join(out, 'runs'))[0]), config: { steps: 2000 } });
  const { teams, notes } = readStudy(out);
  expect([teams[0].runs[0].results, notes]).toEqual([
    [],
    [expect.stringContaining('was trained on outside the sweep')],
  ]);
});

describe('training', () => {
  it('saves a checkpoint when its terminal closes', async () => {
    const out = join(testFolder(), 'run');
    const { child, done, output } = startPhalanx(['train', 'spread/mappo', '--out', out]);
    await expect.poll(() => output.stderr, { timeout: 60_000 }).toContain('steps/s');
    child.kill('SIGHUP');
    expect((await done).stderr).toMatch(/The run is saved at step [1-9]/);
  });

  it('warns if it ends before its first update, and refuses a round that cannot fit', async () => {
    const notices: string[] = [];
    const config = { steps: 1, episodesPerRound: 1 };
    await train({
      preset: 'hvac/qmix',
      config,
      out: testFolder(),
      onNotice: (notice) => notices.push(notice),
    });
    expect(notices.join()).toContain('the team is untrained');
    const agents = [{ observationSize: 100_000, actionCount: 2 }];
    const createEnv = () =>
      ({ spec: { name: 'wide', version: 1, agents, stepLimit: 1000 }, reset() {}, step() {} }) as never;
    await expect(
      train({ createEnv, config: { episodesPerRound: 100_000 }, out: testFolder() }),
    ).rejects.toThrow('does not fit');
  });
});
