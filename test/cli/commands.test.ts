import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { phalanxJson, scratchFolder, startPhalanx } from '../support/cli.js';
import { freePorts } from '../support/ports.js';

const folder = scratchFolder();
writeFileSync(join(folder, 'bad.epw'), 'not weather\n');

const [closedPort] = await freePorts(1);

it.each([
  [[], /Name a command/],
  [['train'], /Set env.name/],
  [['train', 'qmix'], /Choose from: bridge\/qmix, .{0,400} more\.\n/],
  [['evaluate'], /An argument is missing. See "phalanx evaluate --help"/],
  [['trian', 'hvac/qmix'], /Did you mean train/],
  [['train', 'hvac/qmix', '--stesp', '5'], /Unknown argument: stesp/],
  [['train', 'hvac/qmix', '--seed', 'one'], /--seed needs a whole number/],
  [['train', 'hvac/qmix', '--set', 'env.weather=bad.epw'], /bad\.epw/],
  [['train', 'hvac/qmix', '--set', 'env.url=not a url'], /ws:\/\//],
  [['train', 'hvac/qmix', '--set', `env.url=ws://127.0.0.1:${closedPort}`], new RegExp(String(closedPort))],
  [['train', 'hvac/qmix', '--set', 'backend=tensorflow'], /tfjs-node-gpu/],
  [['resume', 'nowhere'], /nowhere is not a run folder/],
  [['evaluate', 'scripted:pie'], /Did you mean "pi"/],
  [['evaluate', 'scripted:pi', '--episodes', '0'], /episodes cannot be 0/],
  [['serve', 'hvac', '--set', 'city=tampa'], /Did you mean "env.city"/],
])('phalanx %j exits with 2 and a short message', async (args, message) => {
  const { code, stdout, stderr } = await startPhalanx(args, folder).done;
  expect([code, stdout]).toEqual([2, '']);
  expect(stderr).toMatch(message);
  expect(stderr.trim().split('\n').length).toBeLessThanOrEqual(2);
  expect(readdirSync(folder)).toEqual(['bad.epw']);
});

it('evaluate gives one nominal result by default', async () => {
  const { results } = await phalanxJson(['evaluate', 'scripted:pi', '--episodes', '10']);
  expect(results).toMatchObject([
    { condition: 'nominal', seen: false, episodes: 10, score: expect.closeTo(0.988, 2) },
  ]);
  const { mean, low, high } = results[0].return;
  expect(low < mean && mean < high).toBe(true);
});

it('doctor names the backend', async () => {
  expect(await phalanxJson(['doctor'])).toMatchObject({ backend: 'native' });
});

it('list names the presets, conditions and scripted teams', async () => {
  const { stdout } = await startPhalanx(['list']).done;
  for (const name of [
    'hvac/qmix-tv',
    'sweeps/tour',
    'total-variation',
    'rogue-stuck',
    'held-out-season',
    'thermostat',
  ])
    expect(stdout).toContain(name);
  expect(stdout).not.toContain('undefined');
});
