/** In a file of its own, so that no other test's sockets and timers are counted. */
import { expect, it, vi } from 'vitest';
import { connect } from '../../src/servers/remote-pool.js';
import { serve } from '../../src/servers/server.js';
import { startsOf } from './conformance.js';
import { Lift } from './lift.js';
import { mockServer } from './mock-server.js';
import { REPLIES, WELCOME } from './vectors.js';

const count = (kind: string): number =>
  process.getActiveResourcesInfo().filter((name) => name === kind).length;

it('leaves no socket or timer open, be a server up, hung or away', async () => {
  const setTimer = vi.spyOn(globalThis, 'setTimeout');
  const clearTimer = vi.spyOn(globalThis, 'clearTimeout');
  const [up, away] = await Promise.all([0, 0].map((port) => serve(() => new Lift(), { port })));
  const hung = await mockServer([WELCOME, REPLIES[0], (socket) => socket.pause()]);
  await away.close();
  const pool = await connect([up.url, hung.url, away.url]);
  const reset = pool.reset(startsOf(1, 2));
  await vi.waitFor(() => expect(hung.heard).toHaveLength(3));
  await pool.close();
  await expect(reset).rejects.toThrow('The pool is closed.');
  // The one that is left is the hung server's own end.
  await vi.waitFor(() => expect(count('TCPSocketWrap')).toBeLessThanOrEqual(1), 5000);
  await Promise.all([up.close(), hung.close()]);
  await vi.waitFor(() => expect(count('TCPSocketWrap') + count('TCPServerWrap')).toBe(0), 5000);

  const cleared = new Set(clearTimer.mock.calls.map(([timer]) => timer));
  const longDelays = setTimer.mock.calls
    .filter((_, call) => !cleared.has(setTimer.mock.results[call].value))
    .map(([, milliseconds]) => milliseconds ?? 0)
    .filter((milliseconds) => milliseconds > 5000);
  expect(setTimer).toHaveBeenCalledWith(expect.any(Function), 300_000);
  expect(longDelays).toEqual([]);
});
