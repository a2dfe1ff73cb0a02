/** Protocol 1 in both directions, from a recording of the released client talking to the released server. */
import { on, once } from 'node:events';
import { readFileSync } from 'node:fs';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { Packr } from 'msgpackr';
import { expect, it, onTestFinished } from 'vitest';
import { WebSocket, WebSocketServer } from 'ws';
import { Lift } from '../servers/lift.js';
import { ROOT } from '../support/cli.js';
import { differences } from './differences.js';
import { expectAsReleased, importPackage, PACKAGE, recorded, startCommand } from './pins.js';

const { evaluate } = await importPackage();
const { serve } = await importPackage('./env');
const codec = new Packr({ useRecords: false, variableMapSize: true });
const PATH = '/socket.io/?EIO=4&transport=websocket';

/** Has every part of a spec and of a frame. Its episodes differ in length, and end in both ways. */
function createEnv() {
  let height, steps, gain;
  const view = () => ({
    observations: [[height, steps], [height]],
    state: [height],
    masks: [
      [1, steps % 2, 1],
      [1, 1],
    ],
  });
  return {
    spec: {
      name: 'climb',
      version: 3,
      agents: [
        { observationSize: 2, actionCount: 3 },
        { observationSize: 1, actionCount: 2 },
      ],
      stateSize: 1,
      stepLimit: 4,
      masked: true,
      deterministic: true,
      parameters: { gain: { default: 1, min: 0.5, max: 2, dynamic: true, description: 'Of an action.' } },
      score: { zero: 0, one: 10 },
      observationScales: [2, 1],
      labels: { site: 'cliff' },
    },
    reset(seed, params) {
      [height, steps, gain] = [seed % 4, 0, params.gain];
      return view();
    },
    step(actions, params) {
      gain = params?.gain ?? gain;
      height += gain * (actions[0] + actions[1]);
      steps++;
      const won = height >= 7;
      return {
        ...view(),
        reward: height,
        status: won ? 'terminated' : 'running',
        figures: { won: Number(won) },
      };
    },
  };
}

/** Between them the conditions send parameters at a reset and changes in mid-episode. */
const evaluateAt = (url: string) =>
  evaluate({
    team: 'scripted:random',
    against: ['gain=1.5', 'drift-linear'],
    episodes: 4,
    config: { env: { url, retrySeconds: 1 } },
  });

/** A message with its binary fields as hex, so that it can be compared as plain data. */
function decode(hex: string) {
  const plain = (_: string, value) =>
    value?.type === 'Buffer' ? Buffer.from(value.data).toString('hex') : value;
  return JSON.parse(JSON.stringify(codec.unpack(Buffer.from(hex, 'hex')), plain));
}
const encodeRequest = (name: string, request: object) =>
  codec.pack({ type: 2, data: [name, request], nsp: '/', id: 0 }).toString('hex');

async function connect(url: string) {
  const socket = new WebSocket(url + PATH);
  onTestFinished(() => socket.terminate());
  const messages = on(socket, 'message', { close: ['close'] });
  const next = async (): Promise<Buffer> =>
    (await messages.next()).value?.[0] ?? expect.fail('The server hung up.');
  const handshake = String(await next());
  async function ask(hex: string) {
    socket.send(Buffer.from(hex, 'hex'));
    return (await next()).toString('hex');
  }
  return { handshake, ask };
}

/** A server on loopback that gives each connection a function from a request to its reply. */
async function listen(handshake: string, open: () => (request: string) => Promise<string> | string) {
  const listener = new WebSocketServer({ host: '127.0.0.1', port: 0 });
  await once(listener, 'listening');
  onTestFinished(() => listener.close());
  listener.on('connection', (socket) => {
    const answer = open();
    socket.send(handshake);
    socket.on('message', async (data: Buffer, isBinary) => {
      // Type 1 is a goodbye, which has no reply.
      if (!isBinary || codec.unpack(data).type === 1) return;
      socket.send(Buffer.from(await answer(data.toString('hex')), 'hex'));
    });
  });
  return `ws://127.0.0.1:${(listener.address() as AddressInfo).port}`;
}

async function startServer() {
  const server = await serve(createEnv, { port: 0 });
  onTestFinished(() => server.close());
  return server.url;
}

/** The bytes of each request and its reply, heard by a relay between the client and the server. */
async function record() {
  const url = await startServer();
  const exchanges: [string, string][] = [];
  const { handshake, ask } = await connect(url);
  const relay = await listen(handshake, () => {
    const upstream = connect(url);
    return async (request) => {
      const reply = await (await upstream).ask(request);
      exchanges.push([request, reply]);
      return reply;
    };
  });
  await evaluateAt(relay);
  await ask(exchanges[0][0]);
  return { handshake, newerHello: await ask(encodeRequest('hello', { protocol: 2 })), exchanges };
}

it("the server answers the released client's bytes as the released server did", async () => {
  const { exchanges } = await recorded('wire', record);
  const url = await startServer();
  let client;
  for (const [request, released] of exchanges) {
    const { type, data } = decode(request);
    if (type === 0) client = await connect(url);
    const [wanted, found] = [decode(released), decode(await client.ask(request))];
    if (type === 0) wanted.data.sid = found.data.sid;
    expect(differences(wanted, found, 'reply')).toEqual([]);
    // The released client ignores unknown keys everywhere but in the spec.
    if (data[0] === 'hello') expect(found.data[0].spec).toEqual(wanted.data[0].spec);
  }
});

it("the client asks what the released client did, and reads the released server's bytes", async () => {
  const { handshake, newerHello, exchanges } = await recorded('wire', record);
  const unheard: unknown[] = [];
  const url = await listen(handshake, () => {
    let place = 0;
    return (request) => {
      const { id, ...asked } = decode(request);
      const matches = ([released]: [string, string]) =>
        differences({ ...decode(released), id: undefined }, asked, 'request').length === 0;
      // A step must follow on from the request before. The others may come at any time.
      const isStep = asked.data?.[0] === 'step';
      const index = exchanges.findIndex(
        (exchange, i) => (isStep ? i === place + 1 : true) && matches(exchange),
      );
      if (index >= 0) place = index;
      // A client may try a newer protocol first, if it then falls back.
      else if (asked.data?.[0] !== 'hello') unheard.push(asked);
      const reply = codec.unpack(Buffer.from(exchanges[index]?.[1] ?? newerHello, 'hex'));
      return codec.pack(id === undefined ? reply : { ...reply, id }).toString('hex');
    };
  });
  const evaluation = await evaluateAt(url).finally(() => expect(unheard).toEqual([]));
  await expectAsReleased('over-the-wire', evaluation);
});

it("`phalanx serve` says where it listens, and answers the released client's hello", async () => {
  const { exchanges } = await recorded('wire', record);
  const { child, output, done } = startCommand(
    'serve spread --set env.agents=2 --port 0 --max-episodes 7'.split(' '),
    ROOT,
  );
  onTestFinished(() => void child.kill('SIGKILL'));
  await Promise.race([once(child.stdout, 'data'), done]);
  expect(output.stdout, output.stderr).toMatch(/^listening on ws:\/\/127\.0\.0\.1:\d+\n$/);
  const { ask } = await connect(output.stdout.trim().split(' ').at(-1));
  await ask(exchanges[0][0]);
  const [hello] = decode(await ask(exchanges[1][0])).data;
  await expectAsReleased('served-hello', { ...hello, specKeys: Object.keys(hello.spec).sort() });
  child.kill('SIGINT');
  expect((await done).code).toBe(0);
});

// Authors of other servers test them with these. python/tests/test_release.py replays them to the Python server.
it("the server answers the vectors of the release's manual", async () => {
  const { vectors } = await recorded('vectors', () => {
    const page = readFileSync(join(PACKAGE, 'docs/protocol.md'), 'utf8');
    return { vectors: [...page.matchAll(/```hex \w+\n([^`]*)/g)].map(([, hex]) => hex.replace(/\s/g, '')) };
  });
  const server = await serve(() => new Lift(), { port: 0, token: 'sesame' });
  onTestFinished(() => server.close());
  const { ask } = await connect(server.url);
  expect(decode(await ask(vectors[0])).type).toBe(0);
  for (let i = 2; i < vectors.length; i += 2)
    expect(differences(decode(vectors[i + 1]), decode(await ask(vectors[i])), 'reply')).toEqual([]);
});
