import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { InputError, messageOf } from '../../errors.js';
import { loadAddon } from './addon.js';
import { addonPath, isSanitised, SOURCE_DIRECTORY } from './location.js';

interface BuildResult {
  readonly path: string;
  /** The command that compiled it, or undefined if it was already up to date. */
  readonly compiler?: string;
}

// Fusing a multiplication and an addition only where the source says so keeps every path's rounding equal.
const COMPILE_FLAGS = [
  '-std=c++17',
  '-O2',
  '-ftree-vectorize',
  '-ffp-contract=off',
  '-fno-math-errno',
  '-fPIC',
  '-fvisibility=hidden',
  '-pthread',
];
const SANITISER_FLAGS = ['-fsanitize=address', '-fno-omit-frame-pointer', '-g1', '-DSANITISED'];

function instructionSetFlags(): Record<string, string[]> {
  if (process.arch !== 'x64') return { baseline: [] };
  return { avx512: ['-mavx512f', '-mavx512dq', '-mfma'], avx2: ['-mavx2', '-mfma'], baseline: [] };
}

/** Ways to link, best first. */
function linkFlags(): string[][] {
  if (process.platform === 'darwin') return [['-undefined', 'dynamic_lookup']];
  if (isSanitised()) return [SANITISER_FLAGS];
  // With its own C++ library the addon runs on other distributions, but some do not install the static one.
  return [
    ['-s', '-static-libstdc++', '-static-libgcc', '-Wl,--exclude-libs,ALL', '-Wl,--gc-sections'],
    ['-s'],
  ];
}

/** `compiler` may have several words, as in "ccache g++". */
async function run(compiler: string, parameters: string[]): Promise<void> {
  const [command, ...leading] = existsSync(compiler) ? [compiler] : compiler.trim().split(/\s+/);
  try {
    await promisify(execFile)(command, [...leading, ...parameters], { maxBuffer: 2 ** 26 });
  } catch (error) {
    const lines = ((error as { stderr?: string }).stderr || messageOf(error)).split('\n');
    throw new Error(`${compiler} failed: ${lines.find((line) => /error/.test(line)) ?? lines[0]}`);
  }
}

function succeeds(attempt: Promise<unknown>): Promise<boolean> {
  return attempt.then(
    () => true,
    () => false,
  );
}

async function findCompiler(): Promise<string> {
  if (process.platform === 'win32')
    throw new InputError('The native backend does not build on Windows. Use WSL.');
  const { CXX } = process.env;
  for (const compiler of CXX ? [CXX] : ['c++', 'g++', 'clang++']) {
    if (await succeeds(run(compiler, ['--version']))) return compiler;
  }
  throw new InputError(
    CXX
      ? `CXX is "${CXX}", which does not run. Set it to a C++ compiler, or unset it.`
      : 'No C++ compiler was found. Install g++ or clang++, or name one in CXX.',
  );
}

function findHeaders(): string {
  const besideNode = join(dirname(process.execPath), '..', 'include', 'node');
  if (existsSync(join(besideNode, 'node_api.h'))) return besideNode;
  return (createRequire(import.meta.url)('node-api-headers') as { include_dir: string }).include_dir;
}

/** Compiles every source into `workspace`, and returns the object files. */
async function compile(compiler: string, directory: string, workspace: string): Promise<string[]> {
  const units = [
    ...Object.entries(instructionSetFlags()).map(([set, flags]) => [
      'kernels.cc',
      `-DINSTRUCTION_SET=${set}`,
      ...flags,
    ]),
    ['addon.cc', '-I', findHeaders()],
    ['threads.cc'],
    ['scratch.cc'],
  ];
  const common = [...COMPILE_FLAGS, ...(isSanitised() ? SANITISER_FLAGS : [])];
  const objects = units.map((_, index) => join(workspace, `${index}.o`));
  const jobs = units.map(([source, ...flags], index) =>
    run(compiler, [...common, ...flags, '-c', join(directory, source), '-o', objects[index]]),
  );
  // None may still be writing when a failure removes the workspace.
  await Promise.allSettled(jobs);
  await Promise.all(jobs);
  return objects;
}

async function link(compiler: string, objects: string[], path: string): Promise<void> {
  const linkWith = (flags: string[]): Promise<void> =>
    run(compiler, ['-shared', '-pthread', ...objects, ...flags, '-o', path]);
  const [best, fallback] = linkFlags();
  await linkWith(best).catch((error: unknown) => (fallback ? linkWith(fallback) : Promise.reject(error)));
}

/** A prebuilt addon may match the sources and still not load, if it was made against another C library. */
function loads(path: string): boolean {
  try {
    loadAddon(path);
    return true;
  } catch {
    return false;
  }
}

/** Compiles the addon in `directory`, unless one from the same sources is there and loads. Downloads nothing. */
export async function buildAddon(directory: string = SOURCE_DIRECTORY): Promise<BuildResult> {
  const path = addonPath(directory);
  if (loads(path)) return { path };
  const compiler = await findCompiler();
  const folder = dirname(path);
  const partial = `${path}.${process.pid}.partial`;
  const workspace = mkdtempSync(join(tmpdir(), 'phalanx-build-'));
  try {
    mkdirSync(folder, { recursive: true });
    await link(compiler, await compile(compiler, directory, workspace), partial);
    renameSync(partial, path);
  } finally {
    for (const leftover of [workspace, partial]) rmSync(leftover, { recursive: true, force: true });
  }
  for (const name of readdirSync(folder)) {
    if (name.endsWith('.node') && name !== basename(path)) rmSync(join(folder, name), { force: true });
  }
  loadAddon(path);
  return { path, compiler };
}
