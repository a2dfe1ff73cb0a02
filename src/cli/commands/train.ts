import { attack } from '../../experiments/training/attack.js';
import { parseAssignments } from '../../experiments/config/config-layers.js';
import { readRun } from '../../experiments/storage/run-folder.js';
import { harden, resume, train, type Hardened } from '../../experiments/launch/train.js';
import type { RunSummary } from '../../experiments/training/training-loop.js';
import { shellWord } from '../../shell-word.js';
import { duration, reserveStdout, whole } from '../output.js';
import { watchTraining } from '../watch-training.js';
import { describeHardening } from './harden.js';

interface Arguments {
  readonly set?: string[];
  readonly seed?: number;
  readonly steps?: number;
  readonly trust?: boolean;
  readonly json?: boolean;
}

function changes({ set = [], seed, steps }: Arguments): Record<string, unknown> {
  return {
    ...parseAssignments(set),
    ...(seed !== undefined && { seed }),
    ...(steps !== undefined && { steps }),
  };
}

function describe(summary: RunSummary, { json }: Arguments): string {
  if (json) return JSON.stringify(summary);
  const { run, envSteps, updates, seconds, backend } = summary;
  const victim = (readRun(run).layer.attack as { team?: string } | undefined)?.team;
  const next = victim
    ? `${shellWord(victim)} --against nominal,${shellWord(run)}`
    : `${shellWord(run)} --against nominal,unseen`;
  const trained = `Trained for ${whole(envSteps)} steps and ${whole(updates)} updates in ${duration(seconds)} on ${backend}.`;
  return `${trained}\n${'after' in summary ? `\n${describeHardening(summary as Hardened)}` : `Next: phalanx evaluate ${next}`}`;
}

async function runTraining(args: Arguments, start: Parameters<typeof watchTraining>[0]): Promise<void> {
  const print = reserveStdout();
  print(describe(await watchTraining((hooks) => start({ ...hooks, trust: args.trust })), args));
}

export function trainCommand(args: Arguments & { preset?: string; out?: string }): Promise<void> {
  const { preset, out } = args;
  return runTraining(args, (hooks) => train({ preset, out, config: changes(args), ...hooks }));
}

export function resumeCommand(args: Arguments & { run: string }): Promise<void> {
  return runTraining(args, (hooks) => resume({ run: args.run, config: changes(args), ...hooks }));
}

export function attackCommand(args: Arguments & { team: string; kind: string; out?: string }): Promise<void> {
  const { team, kind, out } = args;
  return runTraining(args, (hooks) => attack({ team, kind, out, config: changes(args), ...hooks }));
}

export function hardenCommand(
  args: Arguments & { team: string; threat?: string[]; out?: string },
): Promise<void> {
  const { team, threat: threats, out } = args;
  return runTraining(args, (hooks) => harden({ team, threats, out, config: changes(args), ...hooks }));
}
