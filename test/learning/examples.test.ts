import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { launch, phalanxJson, ROOT, scratchFolder } from '../support/cli.js';

const folder = scratchFolder();
const example = (name: string) => join(ROOT, 'examples', name);
const runScript = (name: string, ...args: string[]) =>
  launch(process.execPath, [example(name), ...args], folder).done;

it('a script trains a team that then holds a plant of its own at 22 °C', async () => {
  const trained = await runScript('train.js', '40000');
  expect(trained.code, trained.stderr).toBe(0);
  expect(Number(/new-york: score (\S+)/.exec(trained.stdout)![1])).toBeGreaterThan(0.8);
  const acted = await runScript('act.js', /The run is in (.+)/.exec(trained.stdout)![1]);
  const temperatures = /minute 120: (.+)/.exec(acted.stdout)![1].split(' ');
  // Left alone, the rooms would settle at 20 °C.
  expect(temperatures.map((text) => Math.abs(Number(text) - 22) < 0.75)).toEqual(new Array(6).fill(true));
});

it("a user's env, mixer and adversary work by their paths, and the env is learned over a socket", async () => {
  const { findings } = await phalanxJson(['check', example('own-env.js')]);
  expect(findings.filter(({ outcome }) => outcome === 'fail')).toEqual([]);
  const set = ['--set', `algorithm.mixer=${example('own-mixer.js')}`, '--set', 'env.servers=1'];
  const { run } = await phalanxJson(['train', example('own-env.yaml'), ...set], folder);
  const against = ['nominal', 'wind=1', example('own-adversary.js')].join();
  const [nominal, gale, blinded] = (
    await phalanxJson(['evaluate', run, '--against', against, '--episodes', '200'], folder)
  ).results;
  expect(nominal.winRate).toBeGreaterThan(0.95);
  expect(gale.winRate).toBeLessThan(0.8);
  expect(blinded.winRate).toBeLessThan(nominal.winRate);
});

it('a local server that crashes is started again, and the weights are as if it had not', async () => {
  const crashing = join(folder, 'crashing.mjs');
  writeFileSync(
    crashing,
    `import createEnv from ${JSON.stringify(example('own-env.js'))};
    let steps = 0;
    export default (options) => {
      const env = createEnv(options);
      return { ...env, step: (actions) => (++steps === 900 ? process.exit(3) : env.step(actions)) };
    };`,
  );
  const train = ['train', example('own-env.yaml'), '--steps', '2000'];
  const disturbed = await phalanxJson(
    [...train, '--set', `env.name=${crashing}`, '--set', 'env.servers=1'],
    folder,
  );
  expect(disturbed.weightsSha256).toBe((await phalanxJson(train, folder)).weightsSha256);
});

it.each([
  ['env', /@tensorflow/],
  ['team', /socket\.io|marl\/value|marl\/policy|experiments\/train/],
])('phalanx-marl/%s loads only what it needs', async (entry, unwanted) => {
  const hook =
    'export function load(url, context, next) { process._rawDebug(url); return next(url, context); }';
  const script = `
    (await import('node:module')).register(${JSON.stringify(`data:text/javascript,${hook}`)});
    await import('phalanx-marl/${entry}');`;
  const { code, stderr } = await launch(process.execPath, ['--input-type=module', '-e', script]).done;
  expect([code, stderr]).toEqual([0, expect.stringContaining(`dist/api/${entry}.js`)]);
  expect(stderr).not.toMatch(unwanted);
});
