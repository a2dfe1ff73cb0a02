import { describe, expect, it, onTestFinished } from 'vitest';
import type { EnvFactory } from '../../src/envs/env.js';
import { LOST, RUNNING, type EnvPool } from '../../src/envs/pool.js';
import { InputError } from '../../src/errors.js';
import { connect } from '../../src/servers/remote-pool.js';
import { serve, type EnvServer } from '../../src/servers/server.js';
import { startsOf } from './conformance.js';
import { RestorableWalk, Walk } from './walk.js';

const createWalk = (): Walk => new RestorableWalk();

async function open(...factories: EnvFactory[]): Promise<[Required<EnvPool>, EnvServer[]]> {
  const servers = await Promise.all(factories.map((create) => serve(create, { port: 0, maxEpisodes: 8 })));
  const pool = await connect(servers.map(({ url }) => url));
  onTestFinished(async () => {
    await pool.close();
    await Promise.all(servers.map((server) => server.close()));
  });
  return [pool as Required<EnvPool>, servers];
}

describe('snapshots over a socket', () => {
  it('are not offered unless every server has them', async () => {
    const [pool] = await open(createWalk, () => new Walk());
    expect([pool.snapshot, pool.restore, pool.maxEpisodes]).toEqual([undefined, undefined, 16]);
  });

  it('are missing for the episodes of a lost server, and are restored on the servers that are left', async () => {
    const [pool, servers] = await open(createWalk, createWalk);
    const { states } = await pool.reset(startsOf(1, 2));
    const state = [...states.subarray(2)];
    const [, saved] = await pool.snapshot([0, 1]);
    await servers[1].close();
    expect((await pool.snapshot([1, 0])).map(Boolean)).toEqual([false, true]);
    expect([...(await pool.step(new Int32Array(4))).status]).toEqual([RUNNING, LOST]);
    const copies = await pool.restore([5, 6].map((seed) => ({ snapshot: saved!, seed })));
    expect([...copies.states]).toEqual([...state, ...state]);
  });

  it('count once towards the size limit however many copies share them, and are refused over it', async () => {
    const [pool] = await open(createWalk);
    const large = () => ({ bytes: new Uint8Array(600_000), step: 0, params: {} });
    const shared = large();
    expect((await pool.restore([1, 2, 3].map((seed) => ({ snapshot: shared, seed })))).episodes).toBe(3);
    const attempt = pool.restore([1, 2].map((seed) => ({ snapshot: large(), seed })));
    await expect(attempt).rejects.toThrow(InputError);
    await expect(attempt).rejects.toThrow("1200000 bytes in all, and the server's limit is 1048576");
  });
});
