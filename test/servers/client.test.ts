/** The remote pool against servers that follow a script, and that lie. */
import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import type { WebSocket } from 'ws';
import { TERMINATED, TRUNCATED, type Frame } from '../../src/envs/pool.js';
import { InputError } from '../../src/errors.js';
import { bytesOf } from '../../src/servers/frames.js';
import { pack, unpack } from '../../src/servers/message-pack.js';
import { connect } from '../../src/servers/remote-pool.js';
import { anyValue, malformed, PROPERTY } from './arbitraries.js';
import { mockServer, type MockServer, type Move } from './mock-server.js';
import { CONNECT, MALFORMED, REPLIES, REQUESTS, TOKEN, WELCOME } from './vectors.js';

const SCRIPT = [WELCOME, ...REPLIES.slice(0, 4)];
const [AT_HELLO, AT_RESET, AT_FIRST_STEP, AT_SECOND_STEP] = [1, 2, 3, 4];
const BROKEN = /^The server at ws:\S+ broke the protocol: .+\.$/;

let server: MockServer;
beforeAll(async () => void (server = await mockServer(SCRIPT)));
afterAll(() => server.close());

/** Plays the session of the vectors, with one of the server's moves replaced. */
async function play(turn = 0, move: Move = WELCOME): Promise<Frame> {
  server.script = (SCRIPT as Move[]).with(turn, move);
  const pool = await connect([server.url], { token: TOKEN });
  try {
    await pool.reset([{ seed: 1 }, { seed: 7, params: { gain: 0.75 } }]);
    await pool.step(Int32Array.of(1, 0, 2, 1));
    return await pool.step(Int32Array.of(2, 1, 0, 0), [{ gain: 0.25 }]);
  } finally {
    await pool.close();
  }
}

/** The server's move at `turn`, with some fields of the reply changed. */
function altered(turn: number, fields: Record<string, unknown>): Buffer {
  const packet = unpack(SCRIPT[turn]) as { data: object[] };
  return pack({ ...packet, data: [{ ...packet.data[0], ...fields }] });
}

describe('the client', () => {
  it('sends the vectors byte for byte, reads their replies, and hangs up when closed', async () => {
    expect(await play()).toEqual({
      episodes: 2,
      observations: Float32Array.of(2.25, 2, 2.25, 0, 9.25, 1, 9.25, 0),
      states: Float32Array.of(2.25, 9.25),
      masks: Uint8Array.of(1, 1, 1, 1, 1, 0, 1, 1, 1, 1, 1, 0),
      rewards: Float64Array.of(2.25, 9.25),
      status: Uint8Array.of(TRUNCATED, TERMINATED),
      figures: [{ height: 2.25 }, { height: 9.25 }],
    });
    expect(server.heard.slice(0, 5)).toEqual([CONNECT, ...REQUESTS.slice(0, 4)]);
    await vi.waitFor(() => expect(server.openConnections()).toBe(0));
  });

  it('ignores the rows of an episode that has ended', async () => {
    const frame = await play(
      AT_SECOND_STEP,
      altered(AT_SECOND_STEP, { rewards: bytesOf(Float64Array.of(1, NaN)) }),
    );
    expect(frame.rewards).toEqual(Float64Array.of(1, 9.25));
  });

  it.each(MALFORMED)('refuses the vector in which $reason', async ({ bytes, reason }) => {
    await expect(play(AT_RESET, bytes)).rejects.toThrow(`broke the protocol: ${reason}.`);
  });

  it('refuses malformed and truncated messages at any turn', async () => {
    const property = fc.asyncProperty(fc.nat(4), malformed(SCRIPT), async (turn, message) => {
      await expect(play(turn, message)).rejects.toThrow(BROKEN);
    });
    await fc.assert(property, PROPERTY);
  });

  it('refuses replies that come out of order, or twice', async () => {
    for (const turn of SCRIPT.keys()) {
      for (const message of SCRIPT.filter((other) => other !== SCRIPT[turn])) {
        await expect(play(turn, message)).rejects.toThrow(BROKEN);
      }
    }
    const twice = (socket: WebSocket): void => [0, 1].forEach(() => socket.send(SCRIPT[AT_RESET]));
    await expect(play(AT_RESET, twice)).rejects.toThrow('the id of no open request');
  });

  it('refuses a field of the wrong type or size', async () => {
    const names = fc.constantFrom('sequence', 'observations', 'states', 'masks', 'rewards', 'status');
    const right = (unpack(SCRIPT[AT_FIRST_STEP]) as { data: Record<string, Buffer>[] }).data[0];
    const property = fc.asyncProperty(names, anyValue, async (name, value) => {
      fc.pre(Buffer.isBuffer(value) ? value.length !== right[name].length : value !== 1);
      await expect(play(AT_FIRST_STEP, altered(AT_FIRST_STEP, { [name]: value }))).rejects.toThrow(name);
    });
    await fc.assert(property, PROPERTY);
  });

  it.each<[string, number, Record<string, unknown>]>([
    [
      'an observation has the entry NaN',
      AT_RESET,
      { observations: bytesOf(new Float32Array(8).fill(NaN, 7)) },
    ],
    ['a state has the entry Infinity', AT_RESET, { states: bytesOf(Float32Array.of(0, Infinity)) }],
    ['a reward is NaN', AT_FIRST_STEP, { rewards: bytesOf(Float64Array.of(NaN, 0)) }],
    ['agent 0 has no legal action', AT_RESET, { masks: Buffer.alloc(12) }],
    ['the mask of agent 1 must be 0 or 1 for 2 actions', AT_RESET, { masks: Buffer.alloc(12, 1) }],
    ['an episode ended at its reset', AT_RESET, { status: Buffer.of(0, 1) }],
    ['a status is 3', AT_FIRST_STEP, { status: Buffer.of(0, 3) }],
    ['still running at its step limit of 2', AT_SECOND_STEP, { status: Buffer.of(0, 1) }],
    ['figures must map names to finite numbers', AT_FIRST_STEP, { figures: [null, { height: 'high' }] }],
    ['figures must be an array of 2', AT_FIRST_STEP, { figures: [null] }],
    ['does not speak protocol 1', AT_HELLO, { protocol: 2 }],
    ['maxEpisodes must be', AT_HELLO, { maxEpisodes: 0 }],
    ['spec.version is missing', AT_HELLO, { spec: { name: 'lift' } }],
  ])('says "%s"', async (message, turn, fields) => {
    await expect(play(turn, altered(turn, fields))).rejects.toThrow(message);
  });

  it('refuses an oversized message from its header alone', async () => {
    const property = fc.asyncProperty(fc.bigInt(2n ** 28n + 1n, 2n ** 50n), async (length) => {
      const header = Buffer.of(0x82, 127, 0, 0, 0, 0, 0, 0, 0, 0);
      header.writeBigUInt64BE(length, 2);
      const announce = (socket: WebSocket): void => {
        (socket as unknown as { _socket: NodeJS.WritableStream })._socket.write(header);
        socket.close();
      };
      await expect(play(AT_RESET, announce)).rejects.toThrow('the message is over 256 MiB');
    });
    await fc.assert(property, { ...PROPERTY, numRuns: 5 });
  });

  it('refuses a message of over a million values', async () => {
    const flood = altered(AT_RESET, { figures: new Array(2 ** 20).fill(0) });
    await expect(play(AT_RESET, flood)).rejects.toThrow('over 1048576 values');
  });

  it("keeps terminal escapes out of a server's error", async () => {
    const reply = altered(AT_RESET, { error: 'bad\u001b[2Jnews' });
    await expect(play(AT_RESET, reply)).rejects.toThrow('bad [2Jnews');
  });

  it.each(['0{', '0null', 'hello'])('survives the handshake %j', async (handshake) => {
    const stranger = await mockServer([], handshake);
    onTestFinished(() => stranger.close());
    await expect(connect([stranger.url])).rejects.toThrow(InputError);
  });
});
