import { readFileSync } from 'node:fs';
import { afterEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { InputError } from '../../src/errors.js';
import { isLoopback } from '../../src/servers/access.js';
import { connect } from '../../src/servers/remote-pool.js';
import { serve, type ServeOptions } from '../../src/servers/server.js';
import { Lift } from './lift.js';
import { describeServer } from './server-suite.js';
import { TOKEN } from './vectors.js';

const createLift = (): Lift => new Lift();

describeServer('the TypeScript server', ({ tls, ...limits }) => {
  const contents = tls && { cert: readFileSync(tls.cert), key: readFileSync(tls.key) };
  return serve(createLift, { port: 0, token: TOKEN, tls: contents, ...limits });
});

describe('serve', () => {
  afterEach(() => void vi.unstubAllEnvs());

  it.each<[ServeOptions, RegExp]>([
    [{ host: '0.0.0.0' }, /needs a token. Set PHALANX_TOKEN/],
    [{ host: '::', token: '' }, /needs a token/],
    [{ port: 70_000 }, /port cannot be 70000/],
    [{ maxClients: 0 }, /maxClients cannot be 0/],
    [{ tls: { cert: 'not a certificate', key: 'not a key' } }, /PEM/],
    [{ tls: { cert: '', key: '' } }, /PEM/],
  ])('refuses %j', async (options, message) => {
    vi.stubEnv('PHALANX_TOKEN', '');
    const attempt = serve(createLift, { port: 0, ...options });
    await expect(attempt).rejects.toThrow(InputError);
    await expect(attempt).rejects.toThrow(message);
  });

  it('knows loopback by address, not by how a name begins', () => {
    const hosts = ['127.0.0.1', '127.9.9.9', '::1', 'localhost', '127.0.0.1.example', '128.0.0.1', '::', '0'];
    expect(hosts.filter(isLoopback)).toEqual(hosts.slice(0, 4));
  });

  it('reports a busy port as a mistake in the input', async () => {
    const server = await serve(createLift, { port: 0 });
    onTestFinished(() => server.close());
    const port = Number(new URL(server.url).port);
    await expect(serve(createLift, { port })).rejects.toEqual(
      new InputError(`Port ${port} is in use. Choose another, or port 0 for a free one.`),
    );
  });

  it('takes the token from PHALANX_TOKEN, as the client does', async () => {
    vi.stubEnv('PHALANX_TOKEN', TOKEN);
    const server = await serve(createLift, { port: 0 });
    onTestFinished(() => server.close());
    await (await connect([server.url])).close();
    vi.stubEnv('PHALANX_TOKEN', 'another');
    await expect(connect([server.url])).rejects.toThrow('the token is missing or wrong');
  });
});
