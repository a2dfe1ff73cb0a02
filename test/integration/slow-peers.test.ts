import { expect, it } from 'vitest';
import { RUNNING } from '../../src/envs/pool.js';
import { startsOf } from '../servers/conformance.js';
import { openPool, PHALANX_SIM, SIMULATORS, startServer } from './processes.js';

const SECONDS = 60;

// One minute covers all four cases. socket.io's default heartbeat would give up after 45 seconds.
it('survives a 60-second step in each server, and a trainer that stalls as long', async () => {
  const node = [process.execPath, 'dist/cli/main.js', 'serve', 'test/integration/slow-env.js', '--set'];
  const python = [PHALANX_SIM, `${SIMULATORS}:Troubled`, '--arg', 'trouble=sleep', '--arg'];
  const servers = await Promise.all(
    [SECONDS, 0].flatMap((seconds) => [
      startServer([...node, `env.options.seconds=${seconds}`]),
      startServer([...python, `seconds=${seconds}`]),
    ]),
  );
  const notices: string[] = [];
  const pools = await Promise.all(
    servers.map((server) => openPool(server, { onNotice: (text) => notices.push(text) })),
  );
  await Promise.all(pools.map((pool) => pool.reset(startsOf(3))));

  const step = (index: number) => pools[index].step(new Int32Array(pools[index].spec.agents.length));
  let answered = 0;
  const slowSteps = [0, 1].map((index) => step(index).finally(() => answered++));
  await new Promise((resolve) => setTimeout(resolve, 1000));
  expect(answered).toBe(0);
  // As in a long update, nothing in this process answers the servers' pings.
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, SECONDS * 1000);
  const frames = await Promise.all([...slowSteps, step(2), step(3)]);

  expect(frames.map(({ status, rewards }) => [status[0], rewards[0]])).toEqual(pools.map(() => [RUNNING, 3]));
  expect(notices).toEqual([]);
});
