import { describeLabels } from '../../envs/spec.js';
import { parseAssignments } from '../../experiments/config/config-layers.js';
import { evaluate, type Evaluation } from '../../experiments/evaluation/evaluate.js';
import type { EvaluationResult } from '../../experiments/evaluation/evaluator.js';
import { figure } from '../../report/verdict.js';
import { reserveStdout, table } from '../output.js';
import { ProgressBar } from '../progress-bar.js';

interface Arguments {
  readonly team: string;
  readonly against?: string[];
  readonly set?: string[];
  readonly episodes?: number;
  readonly seed?: number;
  readonly knownType?: string;
  readonly trust?: boolean;
  readonly json?: boolean;
}

const COLUMNS: Record<string, (result: EvaluationResult) => string | undefined> = {
  condition: (result) => result.condition,
  seen: (result) => (result.seen ? 'yes' : 'no'),
  return: (result) => figure(result.return.mean),
  '95% interval': ({ episodes, return: { low, high } }) =>
    episodes > 1 ? `${figure(low)} to ${figure(high)}` : undefined,
  won: ({ winRate }) => (winRate === undefined ? undefined : `${(100 * winRate).toFixed(1)}%`),
  score: ({ score }) => score?.toFixed(3),
  'worst victim': ({ returnByVictim = {} }) => {
    const returns = Object.values(returnByVictim);
    return returns.length > 1 ? figure(Math.min(...returns)) : undefined;
  },
  detected: ({ detection }) => detection && `${(100 * detection.rate).toFixed(0)}%`,
  normality: ({ detection }) => detection?.normality.toFixed(2),
  certified: ({ certified }) => (certified === undefined ? undefined : `${(100 * certified).toFixed(0)}%`),
  regret: ({ regret }) => (regret === undefined ? undefined : figure(regret)),
  env: ({ labels }) => describeLabels(labels) || undefined,
};
const NUMBER_COLUMNS = [
  'return',
  '95% interval',
  'won',
  'score',
  'worst victim',
  'detected',
  'normality',
  'certified',
  'regret',
];

const AUDIT_HINT =
  'An attacker can do more harm than these conditions show. For a worst case, run `phalanx audit`.';

function describe({ results, worst, mean }: Evaluation): string {
  const names = Object.keys(COLUMNS).filter((name) =>
    results.some((result) => COLUMNS[name](result) !== undefined),
  );
  const rows = results.map((result) => names.map((name) => COLUMNS[name](result) ?? ''));
  const numbers = NUMBER_COLUMNS.map((name) => names.indexOf(name));
  const notes = [
    `Episodes for each condition: ${results[0].episodes}.`,
    results.length > 1 && `Worst case: ${worst}. Mean return over the conditions: ${figure(mean)}.`,
    results[0].privileged && 'This team is told what a decentralised one is not.',
  ];
  return `${table([names, ...rows], numbers)}\n${notes.filter(Boolean).join(' ')}\n${AUDIT_HINT}`;
}

export async function evaluateCommand({ against, set = [], json, ...args }: Arguments): Promise<void> {
  const print = reserveStdout();
  let bar = new ProgressBar();
  const evaluation = await evaluate({
    ...args,
    against: against
      ?.flatMap((names) => names.split(','))
      .map((name) => name.trim())
      .filter(Boolean),
    config: parseAssignments(set),
    onNotice: (message) => bar.notify(message),
    onAttackProgress(kind, progress) {
      if (bar.title !== kind) bar = new ProgressBar(kind);
      bar.update(progress);
    },
    onResult: ({ condition }) => process.stderr.isTTY && bar.notify(`Played ${condition}.`),
  }).finally(() => bar.finish());
  print(json ? JSON.stringify(evaluation) : describe(evaluation));
}
