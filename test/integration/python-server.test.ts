import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { audit } from '../../src/api/index.js';
import { checkEnv } from '../../src/servers/check.js';
import { LOST, RUNNING } from '../../src/envs/pool.js';
import { playBeside, startsOf } from '../servers/conformance.js';
import { Lift } from '../servers/lift.js';
import { describeServer } from '../servers/server-suite.js';
import { TOKEN } from '../servers/vectors.js';
import { scratchFolder } from '../support/cli.js';
import { openPool, PHALANX_SIM, SIMULATORS, spawnServer, startServer } from './processes.js';

const scratch = scratchFolder();
const LIFT_OPTIONS = ['--parameter', 'gain=0.5,0.25,1.5,dynamic', '--figure', 'height'];
const troubled = (...args: string[]): string[] => [
  ...[PHALANX_SIM, `${SIMULATORS}:Troubled`, ...LIFT_OPTIONS],
  ...args.flatMap((argument) => ['--arg', argument]),
];

describeServer('the Python server', async ({ maxClients = 64, maxEpisodes = 1024, tls }) => {
  const limits = ['--max-clients', `${maxClients}`, '--max-episodes', `${maxEpisodes}`, '--workers', '2'];
  const secure = tls ? ['--cert', tls.cert, '--key', tls.key] : [];
  const command = [PHALANX_SIM, `${SIMULATORS}:Lift`, ...LIFT_OPTIONS, ...limits, ...secure];
  const server = await spawnServer(command, TOKEN);
  const close = async (): Promise<void> => {
    await server.close();
    // Nothing that a client sent made it log a token or a traceback.
    expect(server.printed()).toBe(`listening on ${server.url}\n`);
  };
  return { url: server.url, close };
});

describe('a Python simulator', () => {
  it('may have snapshots, which pass the check and let an audit plan', async () => {
    const server = await startServer([
      PHALANX_SIM,
      `${SIMULATORS}:Saving`,
      ...LIFT_OPTIONS,
      '--workers',
      '2',
    ]);
    const pool = await openPool(server);
    expect((await checkEnv(pool)).find(({ name }) => name === 'snapshots')?.outcome).toBe('pass');

    await pool.reset(startsOf(1, 2, 3));
    const seen = (await pool.step(new Int32Array(6).fill(1))).observations.slice(8);
    const [snapshot] = await pool.snapshot!([2]);
    const copies = await pool.restore!([7, 7, 8].map((seed) => ({ snapshot: snapshot!, seed })));
    expect([...copies.observations]).toEqual([...seen, ...seen, ...seen]);
    const { rewards } = await pool.step(new Int32Array(6));
    expect([rewards[0] === rewards[1], rewards[0] === rewards[2]]).toEqual([true, false]);
    const forged = { ...snapshot!, bytes: new Uint8Array([1, 2, 3]) };
    await expect(pool.restore!([{ snapshot: forged, seed: 0 }])).rejects.toThrow(
      'not one that this server made',
    );

    const config = { env: { url: server.url } };
    const asked = { team: 'scripted:random', threats: ['hijack'], budget: 20_000, episodes: 10 };
    const { nominal, threats } = await audit({ ...asked, config, out: join(scratch, 'audit') });
    expect(threats[0].attacks.map(({ attack }) => attack)).toContain('planner');
    expect(threats[0].worst.return.high).toBeLessThan(nominal.return.mean);
  });

  it('may give a 5 MB batch of observations', async () => {
    const pool = await openPool(await startServer([PHALANX_SIM, `${SIMULATORS}:Wide`, '--workers', '2']));
    await pool.reset(startsOf(...Array.from({ length: 17 }, (_, seed) => seed)));
    const { observations } = await pool.step(new Int32Array(34).fill(1));
    expect(observations.byteLength).toBeGreaterThan(5 * 2 ** 20);
    expect(observations.every((value, i) => value === (i % 40_000) + Math.floor(i / 80_000) + 1)).toBe(true);
  });

  it('that raises has its message shown to the trainer, and its traceback on the server', async () => {
    const server = await startServer(troubled('trouble=raise'));
    const pool = await openPool(server);
    await pool.reset(startsOf(1, 3));
    await expect(pool.step(new Int32Array(4))).rejects.toThrow(
      'The env lift failed at step 1 of the episode with seed 3: ValueError: the cable snapped',
    );
    await playBeside(pool, () => new Lift(), startsOf(1, 2));
    expect(server.printed()).toContain('raise ValueError("the cable snapped")');
  });

  it.each(['crash', 'sleep'])(
    'loses its episodes to a %s, and plays them again in a new worker',
    async (trouble) => {
      const server = await startServer(troubled(`trouble=${trouble}`, `mark=${join(scratch, trouble)}`));
      const pool = await openPool(server, { stepTimeoutSeconds: 2 });
      await pool.reset(startsOf(1, 3));
      expect([...(await pool.step(new Int32Array(4))).status]).toEqual([LOST, LOST]);
      expect([...(await pool.reset(startsOf(1, 3))).status]).toEqual([RUNNING, RUNNING]);
      await playBeside(pool, () => new Lift(), startsOf(1, 3));
    },
  );
});
