import { execFileSync, spawn } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { BENCH, cachePath } from './machine.js';
import { TURN_SECONDS, type Turn } from './timing.js';

const VENV = join(BENCH, '.venv');
const PYTHON = join(VENV, 'bin/python');
const REQUIREMENTS = join(BENCH, 'peers/requirements.txt');

/** Makes the peers' virtual environment, unless it holds the pinned versions already. */
export function installPeers(): void {
  const stamp = join(VENV, 'installed.txt');
  const wanted = readFileSync(REQUIREMENTS, 'utf8');
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === wanted) return;
  console.error('Installing the peers into bench/.venv, which takes about 7 GB.');
  const run = (command: string, ...args: string[]): unknown =>
    execFileSync(command, args, { stdio: ['ignore', process.stderr, process.stderr] });
  if (!existsSync(PYTHON)) run(process.env.PYTHON ?? 'python3', '-m', 'venv', VENV);
  run(PYTHON, '-m', 'pip', 'install', '--quiet', '--no-deps', '--requirement', REQUIREMENTS);
  writeFileSync(stamp, wanted);
}

/** A package's name with its pinned version. */
export function pinned(name: string): string {
  const [, version] = new RegExp(`^${name}==(.+)$`, 'im').exec(readFileSync(REQUIREMENTS, 'utf8')) ?? [];
  return `${name} ${version}`;
}

/** A Python program that is compiled and warm, and sleeps between its turns. The other half is peers/turns.py. */
export interface Peer<Report> {
  /** What it said when it was ready. */
  readonly report: Report;
  readonly turn: Turn;
  stop(): void;
}

export async function startPeer<Report>(script: string, ...args: string[]): Promise<Peer<Report>> {
  const child = spawn(PYTHON, [join(BENCH, 'peers', script), ...args], {
    stdio: ['pipe', 'pipe', 'pipe', 'pipe'],
    env: {
      ...process.env,
      OMP_NUM_THREADS: '1',
      JAX_PLATFORMS: 'cpu',
      TORCHINDUCTOR_CACHE_DIR: cachePath('inductor'),
    },
  });
  let log = '';
  for (const output of [child.stdout, child.stderr]) output.on('data', (text) => (log += text));
  const closed = new Promise((settle) => child.on('close', settle));
  const lines = createInterface(child.stdio[3] as Readable)[Symbol.asyncIterator]();
  async function answer<T>(): Promise<T> {
    const { done, value } = await lines.next();
    if (!done) return JSON.parse(value) as T;
    await closed;
    throw new Error(`${script} ${args.join(' ')} failed:\n${log.slice(-3000)}`);
  }
  return {
    report: await answer<Report>(),
    turn() {
      child.stdin.write(`${TURN_SECONDS}\n`);
      return answer<number>();
    },
    stop: () => child.stdin.end(),
  };
}
