import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import type { EnvFactory, Params, Step } from '../../src/envs/env.js';
import { LOST, RUNNING, TERMINATED, type EnvPool } from '../../src/envs/pool.js';
import { InputError } from '../../src/errors.js';
import { connect, ServersAwayError, type ConnectOptions } from '../../src/servers/remote-pool.js';
import { serve, type EnvServer, type ServeOptions } from '../../src/servers/server.js';
import { playBeside, startsOf } from './conformance.js';
import { Lift } from './lift.js';
import { mockServer, type MockServer, type Move } from './mock-server.js';
import { REPLIES, WELCOME } from './vectors.js';
import { Walk } from './walk.js';

const createLift = (): Lift => new Lift();
const createWalk = (): Walk => new Walk();
const portOf = ({ url }: EnvServer): number => Number(new URL(url).port);

async function start(createEnv: EnvFactory, options: ServeOptions = {}): Promise<EnvServer> {
  const server = await serve(createEnv, { port: 0, ...options });
  onTestFinished(() => server.close());
  return server;
}

/** A server that resets two episodes of `lift`, and then makes `move` in place of a step. */
async function startFaulty(move: Move): Promise<MockServer> {
  const server = await mockServer([WELCOME, REPLIES[0], REPLIES[1], move]);
  onTestFinished(() => server.close());
  return server;
}

async function open(servers: EnvServer[], options: ConnectOptions = {}): Promise<[EnvPool, string[]]> {
  const notices: string[] = [];
  const urls = servers.map(({ url }) => url);
  const pool = await connect(urls, { onNotice: (notice) => notices.push(notice), ...options });
  onTestFinished(() => pool.close());
  return [pool, notices];
}

describe('connect', () => {
  it.each([
    '',
    'localhost:7425',
    'http://127.0.0.1:7425',
    'ws://',
    'ws://127.0.0.1:99999',
    'ws://127.0.0.1:1/env',
  ])('refuses the URL %j', async (url) => {
    await expect(connect([url])).rejects.toEqual(
      new InputError(`"${url}" is not a server URL. Write it as ws://HOST:PORT or wss://HOST:PORT.`),
    );
  });

  it.each(['ws://me:secret@127.0.0.1:1', 'ws://127.0.0.1:1/?token=secret'])(
    'does not repeat %j',
    async (url) => {
      await expect(connect([url])).rejects.toEqual(
        new InputError('A server URL cannot hold a password or a query. Put the token in PHALANX_TOKEN.'),
      );
    },
  );

  it('says how to start a server when none answers', async () => {
    const server = await start(createLift);
    await server.close();
    const attempt = connect([server.url]);
    await expect(attempt).rejects.toThrow(InputError);
    await expect(attempt).rejects.toThrow(/nothing is listening there\. Start it with "phalanx serve"/);
  });

  it('refuses servers whose specs differ', async () => {
    const servers = [await start(createWalk), await start(() => new Walk({ stepLimit: 5 }))];
    await expect(open(servers)).rejects.toThrow(/differ in "stepLimit"/);
  });

  it('starts without a server that is away, and takes it on when it comes', async () => {
    const [early, late] = [await start(createWalk, { maxEpisodes: 2 }), await start(createWalk)];
    await late.close();
    const [pool, notices] = await open([early, late]);
    expect(notices).toEqual([`The server at ${late.url} is away: nothing is listening there. Trying again.`]);
    await playBeside(pool, createWalk, startsOf(1, 2));
    // These need more room than the first server has, so the reset waits for the second.
    await Promise.all([
      playBeside(pool, createWalk, startsOf(1, 2, 3, 4, 5, 6)),
      start(createWalk, { port: portOf(late) }),
    ]);
    expect(notices[1]).toBe(`The server at ${late.url} is back.`);
  });
});

describe('a remote pool', () => {
  it('asks all servers before it waits for any', async () => {
    const waiting: (() => void)[] = [];
    const answerTogether: Move = (socket) => {
      if (waiting.push(() => socket.send(REPLIES[2])) === 2) waiting.forEach((answer) => answer());
    };
    const [pool] = await open([await startFaulty(answerTogether), await startFaulty(answerTogether)]);
    await pool.reset(startsOf(1, 7, 1, 7));
    expect([...(await pool.step(new Int32Array(8))).rewards]).toEqual([1.5, 9.25, 1.5, 9.25]);
  });

  it('loses only the running episodes of a server that dies, and plays them again on the other', async () => {
    const servers = [await start(createLift), await start(createLift)];
    const [pool, notices] = await open(servers);
    await pool.reset(startsOf(1, 9, 2, 3));
    await pool.step(new Int32Array(8));
    await servers[0].close();
    const frame = await pool.step(new Int32Array(8).fill(1));
    expect([...frame.status.subarray(0, 2)]).toEqual([LOST, TERMINATED]);
    expect([...frame.rewards.subarray(1)]).toEqual([9, 3, 4]);
    expect(notices).toEqual([expect.stringContaining(`${servers[0].url} is away`)]);
    await playBeside(pool, createLift, startsOf(1, 9, 2, 3));
  });

  it('never carries an episode over to a server that has restarted', async () => {
    const server = await start(createLift);
    const [pool, notices] = await open([server]);
    await pool.reset(startsOf(1));
    await server.close();
    const step = vi.spyOn(Lift.prototype, 'step');
    onTestFinished(() => step.mockRestore());
    await start(createLift, { port: portOf(server) });
    await vi.waitFor(() => expect(notices).toHaveLength(2), 10_000);
    expect([...(await pool.step(new Int32Array(2))).status]).toEqual([LOST]);
    expect(step).not.toHaveBeenCalled();
    await playBeside(pool, createLift, startsOf(1));
  });

  it('gives up on a hung server after the step timeout, while the other goes on', async () => {
    const [pool, notices] = await open([await startFaulty(undefined), await start(createLift)], {
      stepTimeoutSeconds: 0.5,
    });
    await pool.reset(startsOf(1, 7, 1, 2));
    expect([...(await pool.step(new Int32Array(8))).status]).toEqual([LOST, LOST, RUNNING, RUNNING]);
    expect(notices[0]).toContain('no answer in 0.5 s');
  });

  it('does not take a pause between steps for a hung server', async () => {
    const [pool, notices] = await open([await start(createLift)], { stepTimeoutSeconds: 0.5 });
    await pool.reset(startsOf(1));
    await sleep(600);
    expect([...(await pool.step(new Int32Array(2))).status]).toEqual([RUNNING]);
    expect(notices).toEqual([]);
  });

  it('starts over on the other servers when one dies during a reset', async () => {
    const faulty = await startFaulty(undefined);
    faulty.script = [WELCOME, REPLIES[0], (socket) => socket.terminate()];
    const [pool] = await open([faulty, await start(createLift)]);
    await playBeside(pool, createLift, startsOf(1, 2, 3));
  });

  it('does not use a server that comes back with another env, and says so when it gives up', async () => {
    const server = await start(createWalk);
    const [pool, notices] = await open([server], { retrySeconds: 0.1 });
    await server.close();
    await start(() => new Walk({ version: 2 }), { port: portOf(server) });
    await vi.waitFor(() => expect(notices[1]).toContain('differs from this run\'s in "version"'), 10_000);
    const attempt = pool.reset(startsOf(1));
    await expect(attempt).rejects.toThrow(ServersAwayError);
    await expect(attempt).rejects.toThrow(/"version".*Gave up after 0.1 s/);
  });

  it('gives up on a server that comes back only to die at the same step', async () => {
    const [pool] = await open([await startFaulty((socket) => socket.terminate())], { retrySeconds: 1 });
    const replayForEver = async (): Promise<void> => {
      for (let tries = 0; tries < 100; tries++) {
        await pool.reset(startsOf(1, 7));
        await pool.step(new Int32Array(4));
      }
    };
    await expect(replayForEver()).rejects.toThrow(/No episode was finished in \d+ tries/);
  });

  it("gives the message of a simulator's exception, and stays usable", async () => {
    class Snapping extends Walk {
      override step(actions: ArrayLike<number>, params?: Params): Step {
        if (this.seed === 13) throw new Error('the cable snapped');
        return super.step(actions, params);
      }
    }
    const [pool] = await open([await start(() => new Snapping()), await start(() => new Snapping())]);
    await pool.reset(startsOf(1, 13));
    await expect(pool.step(new Int32Array(4))).rejects.toThrow(/seed 13: the cable snapped/);
    await playBeside(pool, createWalk, startsOf(1, 2));
  });

  it('carries a 5 MB batch of observations', async () => {
    const size = 82_000;
    const wide: EnvFactory = () => {
      const observations = [new Float32Array(size)];
      return {
        spec: { name: 'wide', version: 1, agents: [{ observationSize: size, actionCount: 1 }], stepLimit: 1 },
        reset: (seed) => ({ observations: [observations[0].fill(seed)] }),
        step: () => ({ observations: [observations[0].map((seed) => -seed)], reward: 0, status: 'running' }),
      };
    };
    const [pool] = await open([await start(wide)]);
    await pool.reset(startsOf(...Array.from({ length: 16 }, (_, episode) => episode + 1)));
    const { observations } = await pool.step(new Int32Array(16));
    expect(observations.byteLength).toBeGreaterThan(5 * 2 ** 20);
    expect(observations.every((value, index) => value === -1 - Math.floor(index / size))).toBe(true);
  });
});

describe('the signal', () => {
  const reason = new Error('Ctrl-C');
  const soon = (): AbortSignal => {
    const controller = new AbortController();
    setTimeout(() => controller.abort(reason), 50);
    return controller.signal;
  };

  it('ends the wait for a hello', async () => {
    const server = await startFaulty(undefined);
    server.script = [WELCOME];
    await expect(connect([server.url], { signal: soon() })).rejects.toBe(reason);
  });

  it.each(['step', 'server'])('ends the wait for a %s', async (awaited) => {
    const controller = new AbortController();
    const server = await startFaulty(undefined);
    const [pool, notices] = await open([server], { signal: controller.signal });
    await pool.reset(startsOf(1, 7));
    if (awaited === 'server')
      await server.close().then(() => vi.waitFor(() => expect(notices).toHaveLength(1)));
    soon().addEventListener('abort', () => controller.abort(reason));
    await expect(awaited === 'step' ? pool.step(new Int32Array(4)) : pool.reset(startsOf(1))).rejects.toBe(
      reason,
    );
    await expect(pool.reset(startsOf(1))).rejects.toBe(reason);
  });
});
