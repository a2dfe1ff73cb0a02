import { parseAssignments } from '../../experiments/config-layers.js';
import { evaluate, type EvaluationResult } from '../../experiments/evaluate.js';
import { describeLabels } from '../../experiments/open-pool.js';
import { figure, notify, reserveStdout, table } from '../output.js';

interface Arguments {
  readonly team: string;
  readonly against?: string[];
  readonly set?: string[];
  readonly episodes?: number;
  readonly seed?: number;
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
  env: ({ labels }) => describeLabels(labels) || undefined,
};
const NUMBER_COLUMNS = ['return', '95% interval', 'won', 'score'];

function describe(results: readonly EvaluationResult[]): string {
  const names = Object.keys(COLUMNS).filter((name) =>
    results.some((result) => COLUMNS[name](result) !== undefined),
  );
  const rows = results.map((result) => names.map((name) => COLUMNS[name](result) ?? ''));
  const numbers = NUMBER_COLUMNS.map((name) => names.indexOf(name));
  const privileged = results.some((result) => result.privileged) ? ' This team reads the true state.' : '';
  return `${table([names, ...rows], numbers)}\nEpisodes for each condition: ${results[0].episodes}.${privileged}`;
}

export async function evaluateCommand({
  team,
  against,
  set = [],
  episodes,
  seed,
  json,
}: Arguments): Promise<void> {
  const print = reserveStdout();
  const { results } = await evaluate({
    team,
    against: against
      ?.flatMap((names) => names.split(','))
      .map((name) => name.trim())
      .filter(Boolean),
    config: parseAssignments(set),
    episodes,
    seed,
    onNotice: notify,
    onResult: ({ condition }) => process.stderr.isTTY && notify(`Played ${condition}.`),
  });
  print(json ? JSON.stringify({ results }) : describe(results));
}
