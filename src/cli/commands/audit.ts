import { audit } from '../../experiments/audit/audit.js';
import type {
  AttackResult,
  Audit,
  AuditFigures,
  AuditProgress,
  ThreatResult,
} from '../../experiments/audit/result.js';
import { parseAssignments } from '../../experiments/config/config-layers.js';
import { figure } from '../../report/verdict.js';
import { interruption } from '../exit.js';
import { duration, reserveStdout, table, whole } from '../output.js';
import { StatusLine } from '../status-line.js';

interface Arguments {
  readonly team: string;
  readonly threat?: readonly string[];
  readonly budget?: string;
  readonly episodes?: number;
  readonly seed?: number;
  readonly against?: readonly string[];
  readonly set?: readonly string[];
  readonly out?: string;
  readonly trust?: boolean;
  readonly json?: boolean;
}

/** The most attacks that are listed for one threat. The JSON has them all. */
const MOST_ROWS = 12;

const headline = ({ score, return: { mean } }: AuditFigures): string =>
  score === undefined ? `return ${figure(mean)}` : `score ${score.toFixed(2)}`;

const nameOf = ({ attack, victims }: AttackResult): string =>
  victims ? `${attack} on agent${victims.length > 1 ? 's' : ''} ${victims.join('+')}` : attack;

export class AuditLine extends StatusLine {
  private threat = '';
  private began = 0;

  update({ threat, stage, spent, worst }: AuditProgress): void {
    if (threat !== this.threat) [this.threat, this.began] = [threat, performance.now()];
    const seconds = (performance.now() - this.began) / 1000;
    this.show(false, () => [
      threat,
      this.bar(spent),
      worst !== undefined && `worst so far: ${headline(worst)}`,
      stage,
      spent > 0.05 && `${duration((seconds * (1 - spent)) / spent)} left`,
    ]);
  }
}

function attackTable({ attacks, worst }: ThreatResult): string {
  const shown = [worst, ...attacks.filter((each) => each !== worst)].slice(0, MOST_ROWS);
  const columns: [string, (result: AttackResult) => string | undefined][] = [
    ['attack', ({ attack }) => attack],
    ['victim', ({ victims }) => victims?.join('+')],
    ['knowledge', ({ knowledge }) => knowledge],
    ['return', (result) => figure(result.return.mean)],
    ['95% interval', ({ return: { low, high } }) => `${figure(low)} to ${figure(high)}`],
    ['won', ({ winRate }) => (winRate === undefined ? undefined : `${(100 * winRate).toFixed(0)}%`)],
    ['score', ({ score }) => score?.toFixed(2)],
    ['env steps', ({ envSteps }) => whole(envSteps)],
  ];
  const used = columns.filter(([, cell]) => cell(worst) !== undefined);
  const rows = shown.map((result) => used.map(([, cell]) => cell(result) ?? ''));
  const numbers = [...used.keys()].slice(used.findIndex(([name]) => name === 'return'));
  return table([used.map(([name]) => name), ...rows], numbers);
}

function certainty({ exact, converged, worst }: ThreatResult): string {
  if (exact)
    return `This attack is exact. The expected return under it is ${figure(worst.expectedReturn as number)}.`;
  return converged
    ? 'The search had flattened out. The figure is still an upper bound on the worst case.'
    : 'The search had not flattened out, so the true worst case is probably lower. Try a larger --budget.';
}

function describeThreat(result: ThreatResult, { seed, episodes }: Audit): string {
  const { threat, description, worst, byKnowledge, byVictim, warnings, leftOut, saved } = result;
  const victims = Object.entries(byVictim ?? {}).map(([victim, each]) => `${victim}: ${headline(each)}`);
  return [
    `${threat}: ${description}`,
    attackTable(result),
    `Worst case: ${headline(worst)}, by ${nameOf(worst)}${worst.detail ? ` (${worst.detail})` : ''}.`,
    byKnowledge.observer &&
      byKnowledge.observer !== worst &&
      `As an observer: ${headline(byKnowledge.observer)}, by ${nameOf(byKnowledge.observer)}.`,
    victims.length > 1 && `By victim: ${victims.join('; ')}.`,
    certainty(result),
    ...leftOut.map((reason) => `Left out: ${reason}`),
    ...warnings.map((warning) => `Warning: ${warning}`),
    `To play it again: evaluate --against ${saved} --seed ${seed} --episodes ${episodes}`,
  ]
    .filter(Boolean)
    .join('\n');
}

export function describeAudit(result: Audit): string {
  const { nominal, random, threats, episodes, leftOut, warnings } = result;
  return [
    `With no attack: ${headline(nominal)}. Random play: ${headline(random)}. Episodes for each figure: ${episodes}.`,
    ...threats.map((threat) => describeThreat(threat, result)),
    [
      ...leftOut.map((reason) => `Left out: ${reason}`),
      ...warnings.map((warning) => `Warning: ${warning}`),
    ].join('\n'),
  ]
    .filter(Boolean)
    .join('\n\n');
}

export async function auditCommand({
  team,
  threat,
  budget,
  episodes,
  seed,
  against,
  set = [],
  out,
  trust,
  json,
}: Arguments): Promise<void> {
  const print = reserveStdout();
  const line = new AuditLine();
  const result = await audit({
    ...{ team, threats: threat, budget, episodes, seed, out, trust },
    against: against?.flatMap((paths) => paths.split(',')),
    config: parseAssignments(set),
    signal: interruption(),
    onNotice: (message) => line.notify(message),
    onProgress: (progress) => line.update(progress),
  }).finally(() => line.finish());
  if (json) for (const warning of result.warnings) line.notify(`Warning: ${warning}`);
  print(json ? JSON.stringify(result) : describeAudit(result));
}
