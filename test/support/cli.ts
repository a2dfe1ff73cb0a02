import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { afterAll, onTestFinished } from 'vitest';

export const ROOT = resolve(import.meta.dirname, '../..');

function temporaryFolder(atEnd: (remove: () => void) => void) {
  const folder = mkdtempSync(join(tmpdir(), 'phalanx-'));
  atEnd(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** A folder that is removed after the file's tests. */
export const scratchFolder = () => temporaryFolder(afterAll);
/** A folder that lasts for the current test. */
export const testFolder = () => temporaryFolder(onTestFinished);

export function launch(command: string, args: string[], cwd = ROOT) {
  const child = spawn(command, args, { cwd, stdio: ['ignore', 'pipe', 'pipe'] });
  const output = { stdout: '', stderr: '' };
  child.stdout.on('data', (text) => (output.stdout += text));
  child.stderr.on('data', (text) => (output.stderr += text));
  const done = new Promise<typeof output & { code: number | null }>((settle) =>
    child.on('close', (code) => settle({ ...output, code })),
  );
  return { child, output, done };
}

/** Starts the built command. */
export const startPhalanx = (args: string[], cwd = ROOT) =>
  launch(process.execPath, [join(ROOT, 'dist/cli/main.js'), ...args], cwd);

/** Runs the built command with --json, and gives what it printed. */
export async function phalanxJson(args: string[], cwd = ROOT) {
  const { code, stdout, stderr } = await startPhalanx([...args, '--json'], cwd).done;
  if (code !== 0) throw new Error(`phalanx ${args.join(' ')} exited with ${code}: ${stderr}`);
  return JSON.parse(stdout);
}

/** The name and hash of each file in a folder. */
export function fingerprint(folder: string) {
  return readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map(
      ({ name }) =>
        `${name} ${createHash('sha256')
          .update(readFileSync(join(folder, name)))
          .digest('hex')}`,
    );
}
