import { readFileSync, renameSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { codeOf, InputError, messageOf } from '../../errors.js';

export const LOCK_FILE = 'lock';
const HEARTBEAT_SECONDS = 10;
/** A process on another machine cannot be asked, so its lock lapses after this long without a heartbeat. */
const LAPSE_SECONDS = 120;

/** Another process holds the folder. Trying again later may work. */
export class FolderInUse extends InputError {}

interface Holder {
  readonly host: string;
  readonly pid: number;
  readonly started: string;
}

/** When a living process started, which tells it from a later one with its id. Empty where /proc does not say. */
function startOf(pid: number): string | undefined {
  try {
    process.kill(pid, 0);
  } catch (error) {
    if (codeOf(error) !== 'EPERM') return undefined;
  }
  try {
    const fields = readFileSync(`/proc/${pid}/stat`, 'utf8')
      .replace(/^.*\) /s, '')
      .split(' ');
    return fields[0] === 'Z' ? undefined : fields[19];
  } catch {
    return '';
  }
}

/** Who still holds the lock, if anyone does. */
function describeHolder(path: string, text: string): string | undefined {
  const age = (Date.now() - statSync(path).mtimeMs) / 1000;
  let holder: Holder;
  try {
    holder = JSON.parse(text) as Holder;
  } catch {
    return age < HEARTBEAT_SECONDS ? 'a process that is just starting' : undefined;
  }
  const alive = holder.host === hostname() ? startOf(holder.pid) === holder.started : age < LAPSE_SECONDS;
  return alive ? `process ${holder.pid} on ${holder.host}` : undefined;
}

/** Removes a lock whose holder has gone, and refuses one whose holder has not. */
function clearStale(folder: string, path: string): void {
  const text = readFileSync(path, 'utf8');
  const holder = describeHolder(path, text);
  if (holder) throw new FolderInUse(`${folder} is in use by ${holder}. Wait for it to end, or stop it.`);
  // Moved aside and looked at again, in case a rival has replaced it since.
  const aside = `${path}.${process.pid}`;
  renameSync(path, aside);
  if (readFileSync(aside, 'utf8') === text) rmSync(aside);
  else renameSync(aside, path);
}

/** Claims a folder for this process, and gives the function that releases it. */
export function lockFolder(folder: string): () => void {
  const path = join(folder, LOCK_FILE);
  const self: Holder = { host: hostname(), pid: process.pid, started: startOf(process.pid) ?? '' };
  for (;;) {
    try {
      writeFileSync(path, JSON.stringify(self), { flag: 'wx' });
      break;
    } catch (error) {
      // A full disk lets the file be made and not written. Left there, it would read as another process's lock.
      if (['ENOSPC', 'EDQUOT', 'EFBIG'].includes(codeOf(error) ?? '')) rmSync(path, { force: true });
      if (codeOf(error) !== 'EEXIST') throw new InputError(`Cannot write in ${folder}: ${messageOf(error)}.`);
    }
    try {
      clearStale(folder, path);
    } catch (error) {
      // Its holder has just released it.
      if (codeOf(error) !== 'ENOENT') throw error;
    }
  }
  const heartbeat = setInterval(() => {
    try {
      utimesSync(path, new Date(), new Date());
    } catch {
      // A folder that has gone is reported by the next write to it.
    }
  }, HEARTBEAT_SECONDS * 1000).unref();
  return () => {
    clearInterval(heartbeat);
    rmSync(path, { force: true });
  };
}
