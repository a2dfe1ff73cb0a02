import { fork, type ChildProcess } from 'node:child_process';
import { packagePath } from './package-files.js';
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

/** Starts `order.env.servers` servers on loopback, each in a process of its own. */
export async function startLocalServers(order: ServerOrder): Promise<{ urls: string[]; stop(): void }> {
  // An env's own printing goes to stderr, since stdout may be reserved for JSON.
  const children = Array.from({ length: order.env.servers }, () =>
    fork(packagePath('dist/experiments/server-process.js'), { stdio: ['ignore', 2, 2, 'ipc'], execArgv: [] }),
  );
  const stop = (): void => children.forEach((child) => child.kill('SIGKILL'));
  try {
    const addresses = children.map(addressOf);
    for (const child of children) child.send(order);
    return { urls: await Promise.all(addresses), stop };
  } catch (error) {
    stop();
    throw error;
  }
}
