import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { afterAll, afterEach, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import type { EnvPool } from '../../src/envs/pool.js';
import { InputError } from '../../src/errors.js';
import { unpack } from '../../src/servers/message-pack.js';
import { connect } from '../../src/servers/remote-pool.js';
import type { EnvServer } from '../../src/servers/server.js';
import { anyValue, malformed, mutated, PROPERTY } from './arbitraries.js';
import { createCertificate } from './certificate.js';
import { playBeside, startsOf } from './conformance.js';
import { Lift } from './lift.js';
import { complaintIn, RawClient, request } from './raw-client.js';
import {
  CONNECT,
  FIRST_STEP,
  HELLO,
  MALFORMED,
  REPLIES,
  REQUESTS,
  RESET,
  SECOND_STEP,
  TOKEN,
} from './vectors.js';

interface LiftServerOptions {
  readonly maxClients?: number;
  readonly maxEpisodes?: number;
  /** The paths of PEM files. */
  readonly tls?: { readonly cert: string; readonly key: string };
}

const createLift = (): Lift => new Lift();
const actions = Buffer.alloc(16);
const nonNil = anyValue.filter((value) => value !== null);
const notParams = nonNil.filter((value) => JSON.stringify(value) !== '{}');
const isSeed = (value: unknown): boolean => typeof value === 'number' && value >>> 0 === value;

/** Well-formed packets whose request is wrong, for a client that has just reset two episodes. */
const wrongRequests = fc.oneof(
  anyValue.filter((value) => value !== 1).map((protocol) => request('hello', { protocol })),
  anyValue.map((episodes) => request('reset', { episodes })),
  anyValue.filter((seed) => !isSeed(seed)).map((seed) => request('reset', { episodes: [{ seed }] })),
  notParams.map((params) => request('reset', { episodes: [{ seed: 1, params }] })),
  anyValue.filter((value) => value !== 1).map((sequence) => request('step', { sequence, actions })),
  anyValue
    .filter((value) => !Buffer.isBuffer(value) || value.length !== actions.length)
    .map((value) => request('step', { sequence: 1, actions: value })),
  notParams.map((change) => request('step', { sequence: 1, actions, changes: [change, null] })),
  fc.integer({ min: 3 }).map((action) => {
    return request('step', { sequence: 1, actions: Buffer.from(Int32Array.of(action, 0, 0, 0).buffer) });
  }),
);

/** Declares the tests that every server must pass. `start` serves `lift` on loopback with the vectors' token. */
export function describeServer(
  name: string,
  start: (options: LiftServerOptions) => Promise<EnvServer>,
): void {
  const startOwn = async (options: LiftServerOptions): Promise<string> => {
    const server = await start(options);
    onTestFinished(() => server.close());
    return server.url;
  };

  describe(name, () => {
    let server: EnvServer;
    let bystander: EnvPool;
    /** Runs `use` with a new client, and hangs up after. */
    const withClient = async (use: (client: RawClient) => Promise<void>, open = RawClient.greeted) => {
      const client = await open(server.url);
      await use(client).finally(() => client.socket.terminate());
    };

    beforeAll(async () => {
      server = await start({});
      bystander = await connect([server.url], { token: TOKEN, onNotice: (notice) => expect.fail(notice) });
      await bystander.reset(startsOf(4));
    });
    // Whatever a test did to the server, this client's episode, begun before the test, goes on.
    afterEach(async () => {
      expect((await bystander.step(Int32Array.of(2, 1))).rewards[0]).toBe(5.5);
      await bystander.reset(startsOf(4));
    });
    afterAll(async () => {
      await bystander.close();
      await server.close();
    });

    it('answers the vectors byte for byte', () =>
      withClient(async (client) => {
        expect(unpack((await client.exchange(CONNECT))!)).toMatchObject({
          type: 0,
          data: { sid: expect.any(String) },
        });
        expect(REPLIES).toHaveLength(REQUESTS.length);
        for (const [index, message] of REQUESTS.entries()) {
          expect((await client.exchange(message))?.toString('hex')).toBe(REPLIES[index].toString('hex'));
        }
      }, RawClient.open));

    it.each(MALFORMED)('refuses the vector in which $reason', ({ bytes, reason }) =>
      withClient(async (client) => {
        expect(complaintIn(await client.exchange(bytes))).toBe(`The connection was refused: ${reason}.`);
        await client.closed;
      }),
    );

    it('refuses malformed and truncated messages with a reason, before and after connect', async () => {
      const property = fc.asyncProperty(malformed([CONNECT, ...REQUESTS]), fc.boolean(), (message, greeted) =>
        withClient(
          async (client) => {
            expect(complaintIn(await client.exchange(message))).toMatch(
              /^The connection was refused: the message .+\.$/,
            );
            await client.closed;
          },
          greeted ? RawClient.greeted : RawClient.open,
        ),
      );
      await fc.assert(property, PROPERTY);
    });

    it('answers a wrong request with an error, and then serves the same client', () =>
      withClient(async (client) => {
        const property = fc.asyncProperty(wrongRequests, async (message) => {
          expect(await client.exchange(RESET)).toEqual(REPLIES[1]);
          expect(complaintIn(await client.exchange(message))).toMatch(/was refused: |not legal|parameter/);
        });
        await fc.assert(property, { ...PROPERTY, numRuns: 400 });
      }));

    it('answers or refuses every message with one byte changed', async () => {
      const property = fc.asyncProperty(mutated([HELLO, RESET, FIRST_STEP]), (message) =>
        withClient(async (client) => {
          await client.exchange(RESET);
          const answer = await client.exchange(message);
          // No answer is right only for a packet that has become a goodbye.
          if (answer === undefined) expect(unpack(message)).toMatchObject({ type: 1 });
          else expect([3, 4]).toContain((unpack(answer) as { type: number }).type);
        }),
      );
      await fc.assert(property, PROPERTY);
    });

    it('applies requests in any order only when it is their turn', async () => {
      const orders = fc.array(fc.nat(3), { minLength: 4, maxLength: 16 });
      const property = fc.asyncProperty(orders, (order) =>
        withClient(async (client) => {
          await client.exchange(CONNECT);
          let reached = -1;
          for (const index of order) {
            const due = index === 0 || (index === 1 && reached >= 0) || index === reached + 1;
            const answer = await client.exchange([HELLO, RESET, FIRST_STEP, SECOND_STEP][index]);
            if (due) expect(answer).toEqual(REPLIES[index]);
            else expect(complaintIn(answer)).toMatch(/must come first|the next sequence is/);
            if (due) reached = index === 0 ? Math.max(reached, 0) : index;
          }
        }, RawClient.open),
      );
      await fc.assert(property, PROPERTY);
    });

    it('refuses a request before connect, a second connect, and an unknown request', async () => {
      const refused = (message: Buffer, reason: string) => async (client: RawClient) => {
        expect(complaintIn(await client.exchange(message))).toContain(reason);
        await client.closed;
      };
      await withClient(refused(RESET, 'connect must come first'), RawClient.open);
      await withClient(refused(CONNECT, 'connect must come only once'));
      await withClient(refused(request('disconnect', {}), 'a known request'));
    });

    it('hangs up on a client that sends without waiting for replies', () =>
      withClient(async (client) => {
        for (let i = 0; i < 200; i++) client.socket.send(RESET);
        let complaint: string | undefined;
        for (let i = 0; i < 200 && complaint === undefined; i++) complaint = complaintIn(await client.next());
        expect(complaint).toContain('must wait for the reply');
      }));

    it('closes with code 1009 on a message over the limit that the spec gives', async () => {
      const limit = 4096 + 1024 * (32 + 4 * 2 + 14 + 'gain'.length);
      await withClient(async (client) => {
        expect(complaintIn(await client.exchange(Buffer.alloc(limit)))).toContain('bytes after its end');
      });
      const property = fc.asyncProperty(fc.integer({ min: 1, max: 2000 }), (excess) =>
        withClient(async (client) => {
          client.socket.send(Buffer.alloc(limit + excess));
          expect(await client.closed).toBe(1009);
        }),
      );
      await fc.assert(property, { ...PROPERTY, numRuns: 10, examples: [[1]] });
    });

    it('takes the largest reset that it offers', async () => {
      const episodes = Array.from({ length: 1024 }, () => ({ seed: 2 ** 32 - 1, params: { gain: 0.3 } }));
      await withClient(async (client) => {
        const reply = await client.exchange(request('reset', { episodes }));
        expect(unpack(reply!)).toMatchObject({ data: [{ status: Buffer.alloc(1024) }] });
        const tooMany = request('reset', { episodes: [...episodes, { seed: 0 }] });
        expect(complaintIn(await client.exchange(tooMany))).toContain('1 to 1024 entries');
      });
    });

    it('gives each of 32 clients at once only its own episodes', async () => {
      const pools = await Promise.all(
        Array.from({ length: 32 }, () => connect([server.url], { token: TOKEN })),
      );
      onTestFinished(async () => void (await Promise.all(pools.map((pool) => pool.close()))));
      const play = async (pool: EnvPool, client: number): Promise<void> => {
        for (let round = 0; round < 4; round++) {
          // No two clients share a gain or a large seed, so another's rows cannot pass for one's own.
          const own = { seed: round, params: { gain: 0.25 + client / 64 } };
          const others = startsOf(...Array.from({ length: client % 3 }, (_, index) => 100 * client + index));
          await playBeside(pool, createLift, [own, own, ...others], { change: { gain: 1 + client / 64 } });
        }
      };
      await Promise.all(pools.map(play));
    });

    it.each([undefined, 'sesam', 'sesame '])('refuses the token %j without showing either', async (token) => {
      const error = await connect([server.url], { token: token ?? '' }).catch((caught: Error) => caught);
      expect(error).toBeInstanceOf(InputError);
      expect(String(error)).toContain('PHALANX_TOKEN');
      expect(String(error)).not.toContain('sesam');
    });

    it('refuses web pages, whatever their origin', async () => {
      for (const origin of ['https://example.org', 'null', server.url.replace('ws', 'http')]) {
        await expect(RawClient.open(server.url, { origin })).rejects.toThrow(
          /Unexpected server response: 40[03]/,
        );
      }
    });

    it('limits clients and episodes, and frees the place of a client that leaves', async () => {
      const url = await startOwn({ maxClients: 1, maxEpisodes: 2 });
      const first = await RawClient.greeted(url);
      await expect(connect([url], { token: TOKEN })).rejects.toThrow('the server is full with 1 clients');
      first.socket.terminate();
      const pool = await vi.waitFor(() => connect([url], { token: TOKEN }), 10_000);
      onTestFinished(() => pool.close());
      await expect(pool.reset(startsOf(1, 2, 3))).rejects.toThrow('can play 2 episodes at once, not 3');
      await playBeside(pool, createLift, startsOf(1, 2));
    });

    it('speaks wss to a client that trusts its certificate, and to no other', async () => {
      const tls = createCertificate();
      const url = await startOwn({ tls });
      expect(url).toMatch(/^wss:/);
      await expect(connect([url], { token: TOKEN })).rejects.toThrow(/certificate is not trusted.*env\.ca/);
      await expect(connect([url.replace('wss', 'ws')], { token: TOKEN })).rejects.toThrow(InputError);
      await expect(connect([server.url.replace('ws', 'wss')])).rejects.toThrow(InputError);
      const pool = await connect([url], { token: TOKEN, ca: readFileSync(tls.cert, 'utf8') });
      onTestFinished(() => pool.close());
      await playBeside(pool, createLift, startsOf(1, 7));
    });
  });
}
