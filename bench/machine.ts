import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync } from 'node:fs';
import { cpus, totalmem } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { useBackend } from '../dist/nn/backend.js';

export const BENCH = fileURLToPath(new URL('.', import.meta.url));
export const COMMAND = join(BENCH, '../dist/cli/main.js');

/** A path among the benchmark's working files. */
export function cachePath(name: string): string {
  mkdirSync(join(BENCH, '.cache'), { recursive: true });
  return join(BENCH, '.cache', name);
}

function allowedCores(): number[] {
  const [, list] = /Cpus_allowed_list:\s*(\S+)/.exec(readFileSync('/proc/self/status', 'utf8')) ?? [];
  return list.split(',').flatMap((range) => {
    const [first, last = first] = range.split('-').map(Number);
    return Array.from({ length: last - first + 1 }, (_, offset) => first + offset);
  });
}

const CORES = allowedCores();

/**
 * Holds this process, and those it starts from now on, to so many cores. Thread settings alone would still let a
 * garbage collector, a compiler or XLA's runtime work on another core.
 */
export function useCores(count: number): void {
  if (count > CORES.length) throw new Error(`This section needs ${count} cores.`);
  const list = CORES.slice(-count).join();
  execFileSync('taskset', ['--all-tasks', '--cpu-list', '--pid', list, String(process.pid)]);
}

/** Builds peak.cc. Each call of the result measures the core's float32 GFLOP a second. */
export function peakMeter(): () => Promise<number> {
  const program = cachePath('peak');
  const flags = ['-O2', '-march=native', '-ffp-contract=fast'];
  execFileSync(process.env.CXX ?? 'c++', [...flags, join(BENCH, 'peak.cc'), '-o', program]);
  return async () => Number(execFileSync(program, { encoding: 'utf8' }));
}

export async function describeMachine(): Promise<string> {
  const { instructionSet } = await useBackend('native');
  const memory = `${Math.round(totalmem() / 2 ** 30)} GiB`;
  return `${cpus()[0].model}, ${CORES.length} cores, ${instructionSet}, ${memory}, Node ${process.versions.node}`;
}
