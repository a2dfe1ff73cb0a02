import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { spreadOf, type Section } from '../figures.js';
import { BENCH, useCores } from '../machine.js';
import type { Cost } from '../scaling-point.js';

const SIZES: Record<string, [agents: number, length: number, stored: number]> = {
  '5 agents, 60 steps, 500 episodes stored': [5, 60, 500],
  '50 agents': [50, 60, 500],
  '600 steps': [5, 600, 500],
  '5,000 episodes stored': [5, 60, 5000],
};

function costAt(size: number[]): Cost {
  const args = [...process.execArgv, join(BENCH, 'scaling-point.ts'), ...size.map(String)];
  return JSON.parse(execFileSync(process.execPath, args, { encoding: 'utf8' })) as Cost;
}

export const scaling: Section = async ({ turns }) => {
  useCores(1);
  const rounds = Array.from({ length: Math.min(turns, 3) }, () => Object.values(SIZES).map(costAt));
  const table = Object.keys(SIZES).map((size, index) => {
    const at = (key: keyof Cost, unit = 1, row = index) =>
      spreadOf(rounds.map((all) => all[row][key] / unit));
    const growth = (key: keyof Cost): number => at(key).median / at(key, 1, 0).median;
    return {
      size,
      ms: at('milliseconds'),
      'time ×': growth('milliseconds'),
      'arithmetic ×': growth('operations'),
      MB: at('bytes', 1e6),
      'memory ×': growth('bytes'),
      'stored data ×': growth('replayBytes'),
    };
  });
  return { 'Ten times the size': table };
};
