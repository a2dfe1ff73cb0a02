import { fork, type ChildProcess } from 'node:child_process';
import { packagePath } from '../../package-files.js';
import type { ServerOrder, ServerReply } from './server-process.js';

function addressOf(child: ChildProcess): Promise<string> {
  return new Promise((resolve, reject) => {
    child.once('message', (reply: ServerReply) =>
      'url' in reply ? resolve(reply.url) : reject(new Error(reply.error)),
    );
    child.on('error', reject);
    child.once('exit', (code, signal) =>
      reject(new Error(`A local server ended as it started (${signal ?? code}).`)),
    );
  });
}

/** Starts `order.env.servers` servers on loopback, each in a process of its own, and starts again any that dies. */
export async function startLocalServers(
  order: Omit<ServerOrder, 'port'>,
): Promise<{ urls: string[]; stop(): void }> {
  const children = new Set<ChildProcess>();
  const stop = (): void => {
    for (const child of children) child.kill('SIGKILL');
    children.clear();
  };
  const start = async (port: number): Promise<string> => {
    // An env's own printing goes to stderr, since stdout may be reserved for JSON.
    const child = fork(packagePath('dist/experiments/setup/server-process.js'), {
      stdio: ['ignore', 2, 2, 'ipc'],
      execArgv: [],
    });
    children.add(child);
    child.send({ ...order, port });
    const url = await addressOf(child);
    child.once('exit', () => {
      // One that cannot come back is reported by the pool, as any server that stays away.
      if (children.delete(child)) start(Number(new URL(url).port)).catch(() => {});
    });
    return url;
  };
  try {
    return { urls: await Promise.all(Array.from({ length: order.env.servers }, () => start(0))), stop };
  } catch (error) {
    stop();
    throw error;
  }
}
