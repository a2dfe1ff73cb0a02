import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { Random } from '../../src/random.js';
import { phalanxJson, scratchFolder, startPhalanx } from '../support/cli.js';
import { PHALANX_SIM, settings, startServer } from './processes.js';

const KILLS = 20;
const scratch = scratchFolder();

const train = (out: string, url: string, values = {}): string[] => [
  ...['train', 'test/integration/mappo.yaml', '--steps', '5000', '--out', join(scratch, out)],
  ...settings({ 'env.url': url, ...values }),
];
const nodeServer = (life: number): string[] => [
  ...[process.execPath, 'dist/cli/main.js', 'serve', 'test/integration/doomed-env.js'],
  ...settings({ 'env.options.life': life }),
];
const pythonServer = (life: number): string[] => [
  PHALANX_SIM,
  'python/tests/doomed.py',
  '--arg',
  `life=${life}`,
];

describe.each([
  ['phalanx serve', nodeServer],
  ['phalanx-sim', pythonServer],
])('training through %s', (name, command) => {
  it(`gives the same weights when the server is killed and restarted ${KILLS} times`, async () => {
    const calm = await phalanxJson(train(`${name} calm`, (await startServer(command(0))).url));

    // A round is about 100 steps, so some lives see no episode end and others see several rounds.
    const random = new Random(1, 'lives');
    let server = await startServer(command(150));
    const port = ['--port', new URL(server.url).port];
    const run = startPhalanx([...train(`${name} troubled`, server.url), '--json']);
    for (let kill = 1; kill <= KILLS; kill++) {
      expect(await Promise.race([server.ended, run.done])).toBe('SIGKILL');
      server = await startServer([...command(kill < KILLS ? 1 + random.integer(240) : 0), ...port]);
    }
    const { stdout, stderr } = await run.done;
    expect(stderr.match(/is back/g)).toHaveLength(KILLS);
    const { weightsSha256, envSteps, updates } = calm;
    expect(updates).toBeGreaterThan(0);
    expect(JSON.parse(stdout)).toMatchObject({ weightsSha256, envSteps, updates });
  });
});

describe('when the server stays away', () => {
  afterEach(() => void vi.unstubAllEnvs());

  it('saves, says how to resume, resumes to the same weights, and writes the token nowhere', async () => {
    const token = 'a-token-that-must-not-be-stored';
    vi.stubEnv('PHALANX_TOKEN', token);
    const doomed = await startServer(nodeServer(2000), token);
    const stopped = await startPhalanx(train('away', doomed.url, { 'env.retrySeconds': 0.5 })).done;
    expect(stopped.code).toBe(1);
    expect(stopped.stderr).toMatch(/is away[^]*phalanx resume/);

    const server = await startServer([...nodeServer(0), '--port', new URL(doomed.url).port], token);
    const run = join(scratch, 'away');
    const resumed = await phalanxJson(['resume', run]);
    expect(resumed.weightsSha256).toBe((await phalanxJson(train('never away', server.url))).weightsSha256);

    const files = readdirSync(run, { recursive: true, withFileTypes: true }).filter((entry) =>
      entry.isFile(),
    );
    const written = files.map((file) => readFileSync(join(file.parentPath, file.name), 'latin1'));
    expect(written.join()).toContain(server.url);
    expect([...written, stopped.stderr, server.printed()].filter((text) => text.includes(token))).toEqual([]);
  });
});
