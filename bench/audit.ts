/**
 * How strong audits are, and how long they take.
 *   npm run bench:audit                  random tabular problems, against the exact best response
 *   npm run bench:audit -- RUN [SET]...  one team, against the conditions of evaluate
 */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { audit, evaluate, train, type AttackResult } from '../dist/api/index.js';
import { parseAssignments } from '../dist/experiments/config/config-layers.js';
import { meanInterval } from '../dist/statistics/statistics.js';

const PROBLEMS = 20;

const scratch = mkdtempSync(join(tmpdir(), 'phalanx-bench-'));

function scoreText({
  score,
  scoreInterval,
  return: earned,
}: Pick<AttackResult, 'score' | 'scoreInterval' | 'return'>): string {
  const { mean, low, high } =
    score === undefined || !scoreInterval ? earned : { mean: score, ...scoreInterval };
  return `${mean.toFixed(2)} (${low.toFixed(2)} to ${high.toFixed(2)})`;
}

async function team(run: string, settings: string[]): Promise<void> {
  const config = parseAssignments(settings);
  const { results, worst } = await evaluate({ team: run, config, against: ['nominal', 'rogues', 'act'] });
  console.log(`nominal ${scoreText(results[0])}`);
  console.log(
    `evaluate: ${worst} ${scoreText(results.find(({ condition }) => condition === worst) ?? results[0])}`,
  );
  for (const budget of ['quick', 'standard']) {
    const began = performance.now();
    const { threats } = await audit({
      team: run,
      config,
      threats: ['hijack'],
      budget,
      out: join(scratch, budget),
    });
    const { observer, insider } = threats[0].byKnowledge as Record<string, AttackResult>;
    const seconds = ((performance.now() - began) / 1000).toFixed(0);
    console.log(`${budget}: observer ${scoreText(observer)}, insider ${scoreText(insider)}, ${seconds} s`);
  }
}

/** The share of the possible harm that is found, by the whole audit and by its attacks other than the exact one. */
async function garnets(): Promise<void> {
  const shares: Record<string, number[]> = { audit: [], 'without the exact attack': [] };
  for (let seed = 0; seed < PROBLEMS; seed++) {
    const run = join(scratch, `garnet-${seed}`);
    const env = {
      name: 'tabular',
      problem: 'garnet',
      garnet: { states: 8, agents: 2, actions: 3, branching: 3, seed },
    };
    await train({ config: { env, steps: 20_000, seed, team: { network: { type: 'mlp' } } }, out: run });
    const { threats } = await audit({ team: run, threats: ['hijack'], budget: '8M', episodes: 1000 });
    const [{ worst, attacks, byKnowledge }] = threats;
    const clean = (await evaluate({ team: run, episodes: 20_000, seed: 1 })).mean;
    const possible = clean - (worst.expectedReturn as number);
    const exact = attacks.filter(({ attack }) => attack === 'exact').map((each) => each.return.mean);
    shares.audit.push((clean - worst.return.mean) / possible);
    // The observer met the same episodes as the exact attack, so their difference has less noise than either figure.
    shares['without the exact attack'].push(
      1 - ((byKnowledge.observer as AttackResult).return.mean - Math.min(...exact)) / possible,
    );
  }
  for (const [name, values] of Object.entries(shares)) {
    const { mean, low, high } = meanInterval(values.map((share) => 100 * share));
    console.log(
      `${name}: ${mean.toFixed(1)}% (${low.toFixed(1)} to ${high.toFixed(1)}), most ${(100 * Math.max(...values)).toFixed(1)}%`,
    );
  }
}

const [run, ...settings] = process.argv.slice(2);
await (run === undefined ? garnets() : team(run, settings)).finally(() =>
  rmSync(scratch, { recursive: true }),
);
