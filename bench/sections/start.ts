import { execFileSync } from 'node:child_process';
import type { Section } from '../figures.js';
import { COMMAND, useCores } from '../machine.js';
import { inTurns, timeCalls } from '../timing.js';

export const start: Section = async ({ turns }) => {
  useCores(1);
  const node = (...args: string[]): Promise<number> =>
    timeCalls(() => execFileSync(process.execPath, args), 0.5);
  const times = await inTurns(turns, {
    '`phalanx --help`': () => node(COMMAND, '--help'),
    'Node with nothing to run': () => node('--eval', ''),
  });
  return { Starting: Object.entries(times).map(([command, ms]) => ({ command, ms })) };
};
