/** Servers in processes of their own, and the command line to use them with. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import type { EnvPool } from '../../src/envs/pool.js';
import { connect, type ConnectOptions } from '../../src/servers/remote-pool.js';
import type { EnvServer } from '../../src/servers/server.js';
import { phalanxJson, ROOT } from '../support/cli.js';

export const PYTHON = join(ROOT, '.venv/bin/python');
export const PHALANX_SIM = join(ROOT, '.venv/bin/phalanx-sim');
export const SIMULATORS = 'python/tests/simulators.py';
if (!existsSync(PHALANX_SIM)) throw new Error('These tests need ./.venv. Run scripts/setup-python.sh.');

export interface ServerProcess extends EnvServer {
  /** Resolves to the signal that ended it, if any. */
  readonly ended: Promise<string | null>;
  printed(): string;
}

/** Starts a server, on a free port unless the command names one, and waits until it is ready. */
export async function spawnServer([program, ...args]: readonly string[], token = ''): Promise<ServerProcess> {
  const child = spawn(program, args.includes('--port') ? args : [...args, '--port', '0'], {
    cwd: ROOT,
    env: { ...process.env, PHALANX_TOKEN: token },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  let printed = '';
  child.stderr.on('data', (text) => (printed += text));
  const ended = once(child, 'close').then(([, signal]) => signal as string | null);
  const url = await new Promise<string>((resolve, reject) => {
    child.stdout.on('data', (text) => {
      const announced = /^listening on (\S+)\n/m.exec((printed += text));
      if (announced) resolve(announced[1]);
    });
    void ended.then(() => reject(new Error(`${args.join(' ')} ended before it listened: ${printed}`)));
  });
  const close = async (): Promise<void> => {
    child.kill('SIGINT');
    await ended;
  };
  return { url, ended, close, printed: () => printed };
}

/** A server that lasts as long as the test. */
export async function startServer(command: readonly string[], token?: string): Promise<ServerProcess> {
  const server = await spawnServer(command, token);
  onTestFinished(() => server.close());
  return server;
}

/** A pool that lasts as long as the test. */
export async function openPool({ url }: EnvServer, options?: ConnectOptions): Promise<EnvPool> {
  const pool = await connect([url], options);
  onTestFinished(() => pool.close());
  return pool;
}

export function settings(values: Readonly<Record<string, string | number>>): string[] {
  return Object.entries(values).flatMap(([key, value]) => ['--set', `${key}=${value}`]);
}

export interface Result {
  readonly return: { readonly mean: number; readonly low: number; readonly high: number };
  readonly score: number;
  readonly winRate: number;
}

export async function evaluate(run: string, episodes: number, values = {}): Promise<Result> {
  return (await phalanxJson(['evaluate', run, '--episodes', `${episodes}`, ...settings(values)])).results[0];
}
