/** Training through phalanx-sim, on each kind of simulator. */
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { checkEnv } from '../../src/servers/check.js';
import { phalanxJson, scratchFolder, startPhalanx } from '../support/cli.js';
import { evaluate, openPool, PHALANX_SIM, settings, SIMULATORS, startServer } from './processes.js';

const scratch = scratchFolder();

/** Serves the simulator, sees that it fails no check, and trains on it. */
async function trainOn(name: string, args: readonly string[], steps: number): Promise<string> {
  const server = await startServer([PHALANX_SIM, ...args]);
  const findings = await checkEnv(await openPool(server), { maxSteps: 100 });
  expect(findings.filter(({ outcome }) => outcome === 'fail')).toEqual([]);
  const run = join(scratch, name);
  const command = ['train', 'test/integration/mappo.yaml', '--out', run];
  const summary = await phalanxJson([...command, ...settings({ steps, 'env.url': server.url })]);
  expect(summary.envSteps).toBeGreaterThanOrEqual(steps);
  expect(summary.updates).toBeGreaterThan(0);
  return run;
}

it('trains on lbforaging', async () => {
  const run = await trainOn(
    'lbforaging',
    ['lbforaging:Foraging-5x5-2p-1f-v3', '--truncate-at-limit', '--fresh'],
    4000,
  );
  const { mean } = (await evaluate(run, 50)).return;
  // Its rewards are shares of the food, so the team's add up to at most 1.
  expect(mean).toBeGreaterThan(0);
  expect(mean).toBeLessThanOrEqual(1);
});

it('trains on rware', async () => {
  await trainOn('rware', ['rware:rware-tiny-2ag-v2', '--arg', 'max_steps=100', '--truncate-at-limit'], 1600);
});

it('learns with unequal agents that leave early, one of them continuous', async () => {
  const run = await trainOn('quiz', [`${SIMULATORS}:Quiz`, '--bins', '3'], 8000);
  // They answer 2, 6 and 4 questions. Guessing gets 2/2 + 6/4 + 4/3 right.
  expect((await evaluate(run, 50)).return.mean).toBeGreaterThan(11);
});

it("learns on a class with SMAC's interface, with dead agents and an episode limit", async () => {
  const run = await trainOn('skirmish', ['examples/python/skirmish.py:Skirmish'], 10_000);
  expect((await evaluate(run, 50)).winRate).toBeGreaterThan(0.9);
});

it('is told by phalanx check when a real package calls its time limit terminal', async () => {
  const { url } = await startServer([PHALANX_SIM, 'rware:rware-tiny-2ag-v2', '--arg', 'max_steps=20']);
  const { stdout } = await startPhalanx(['check', url]).done;
  expect(stdout).toMatch(/warn +endings .*step limit of 20\.\n.*--truncate-at-limit/);
});
