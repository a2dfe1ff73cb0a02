import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it, vi } from 'vitest';
import { phalanxJson, scratchFolder, startPhalanx } from '../support/cli.js';

const folder = scratchFolder();
const settings = [
  'episodesPerRound=3',
  'checkpoint.everySteps=2000',
  'algorithm.updates.count=0.02',
  'algorithm.replay.steps=3000',
];
const trainArgs = (out: string, ...set: string[]) => [
  ...['train', 'hvac/qmix-tv', '--seed', '5', '--steps', '12000', '--out', join(folder, out)],
  ...[...settings, ...set].flatMap((setting) => ['--set', setting]),
];
const rounds = (out: string) =>
  readFileSync(join(folder, out, 'metrics.jsonl'), 'utf8').split('\n').length - 1;
const reach = (out: string, count: number) =>
  vi.waitFor(() => expect(rounds(out)).toBeGreaterThanOrEqual(count), { timeout: 60_000, interval: 5 });

let reference: Record<string, unknown>;
beforeAll(async () => {
  reference = await phalanxJson(trainArgs('reference'));
});
const expectSame = (summary: object) =>
  expect(summary).toEqual({ ...reference, run: expect.any(String), seconds: expect.any(Number) });

it('prints the summary of the contract', () => {
  expect(reference).toEqual({
    run: join(folder, 'reference'),
    envSteps: 14 * 3 * 288,
    updates: 224,
    seconds: expect.any(Number),
    backend: 'native',
    weightsSha256: expect.stringMatching(/^[0-9a-f]{64}$/),
  });
});

it.each([1, 2])('gives the same weights through %d local servers', async (servers) => {
  expectSame(await phalanxJson(trainArgs(`servers-${servers}`, `env.servers=${servers}`)));
});

it('gives the same weights and results through `phalanx serve`', async () => {
  const server = startPhalanx(['serve', 'hvac', '--port', '0']);
  try {
    const url = await vi.waitFor(
      () => /^listening on (ws:\/\/127\.0\.0\.1:\d+)\n/.exec(server.output.stdout)![1],
      { timeout: 30_000 },
    );
    expectSame(await phalanxJson(trainArgs('remote', `env.url=${url}`)));
    const results = (run: string) =>
      phalanxJson([
        'evaluate',
        join(folder, run),
        '--episodes',
        '4',
        '--against',
        'nominal,rogue-random,tampa',
      ]);
    expect(await results('remote')).toEqual(await results('reference'));
  } finally {
    server.child.kill('SIGINT');
  }
  expect((await server.done).code).toBe(0);
});

it('gives the same weights after kill -9 and resume, and leaves no server behind', async () => {
  const training = startPhalanx(trainArgs('killed', 'env.servers=1'));
  await reach('killed', 4);
  training.child.kill('SIGKILL');
  // The server shares the trainer's stderr, so the pipe closes only when it has gone too.
  expect((await training.done).code).toBeNull();
  expect(rounds('killed')).toBeLessThan(14);
  expectSame(await phalanxJson(['resume', join(folder, 'killed')]));
  expect(rounds('killed')).toBe(14);
});

it('saves a checkpoint on Ctrl-C, and says how to go on', async () => {
  const training = startPhalanx(trainArgs('stopped here', 'checkpoint.everySteps=1000000'));
  await reach('stopped here', 2);
  training.child.kill('SIGINT');
  const { code, stderr } = await training.done;
  const run = join(folder, 'stopped here');
  expect(code).toBe(1);
  expect(stderr).toContain(
    `saved at step ${rounds('stopped here') * 3 * 288}. Go on with: phalanx resume '${run}'`,
  );
  expect(existsSync(join(run, 'checkpoint.safetensors'))).toBe(true);
  expectSame(await phalanxJson(['resume', run]));
});

it('keeps a second trainer out of a folder in use', async () => {
  const training = startPhalanx([...trainArgs('busy'), '--steps', '1e9']);
  try {
    await reach('busy', 1);
    const { code, stderr } = await startPhalanx(['resume', join(folder, 'busy')]).done;
    expect([code, stderr]).toEqual([2, expect.stringContaining(`in use by process ${training.child.pid}`)]);
  } finally {
    training.child.kill('SIGKILL');
    await training.done;
  }
});
