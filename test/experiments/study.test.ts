import { appendFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { meanInterval } from '../../src/statistics/statistics.js';
import { resultsCsv } from '../../src/experiments/study/exports/csv.js';
import { readMetrics, sampleMetrics } from '../../src/experiments/storage/metrics-file.js';
import { familiesOf } from '../../src/experiments/study/families.js';
import type { StudyTeam } from '../../src/experiments/study/study.js';
import { summarise } from '../../src/experiments/study/summarise.js';
import { verdictOf } from '../../src/report/verdict.js';
import { scratchFolder } from '../support/cli.js';

const CONDITIONS = ['nominal', 'storm', 'flood'];

/** Each run has a return, or the returns of its episodes, under each condition. Trained teams have seen `nominal`. */
function team(
  name: string,
  runs: (number | number[])[][],
  { scripted = false, privileged = false } = {},
): StudyTeam {
  const result = (earned: number | number[], i: number) => {
    const returns = Array.isArray(earned) ? earned : [earned, earned, earned];
    return {
      condition: CONDITIONS[i],
      seen: i === 0 && !scripted,
      privileged,
      labels: {},
      episodes: 3,
      return: meanInterval(returns),
      returns,
    };
  };
  return {
    name,
    scripted,
    spec: { name: 'toy', version: 1, agents: [], stepLimit: 1 },
    runs: runs.map((run, seed) => ({
      seed: scripted ? undefined : seed,
      results: run.map(result),
      rounds: [],
    })),
    recordings: () => [],
  };
}

function judge(...teams: StudyTeam[]) {
  const summary = summarise({ name: 'toy', teams });
  return { ...summary.rankings[0], ...verdictOf(summary, summary.rankings[0]) };
}

describe('the verdict', () => {
  const steady = team('Steady', [
    [0, 10, 12],
    [0, 11, 12],
    [0, 12, 12],
  ]);
  const brittle = team('Brittle', [
    [99, 90, 1],
    [99, 90, 2],
    [99, 90, 3],
  ]);

  it('goes by the worst unseen condition, and says who has the best mean', () => {
    const { leader, conditions, confidence, standings, evidence } = judge(brittle, steady);
    expect([leader, conditions, confidence]).toEqual(['Steady', ['storm', 'flood'], 'split']);
    // Both have a variance of 1 over three seeds, and t is 2.776 for four degrees of freedom.
    expect(standings[1].gap!.low).toBeCloseTo(9 - 2.776 * Math.sqrt(2 / 3), 2);
    expect(evidence.join(' ')).toContain('By the mean, Brittle comes first');
    expect(standings.map(({ shortfall }) => shortfall.mean)).toEqual([79, 10]);
    expect(judge(brittle, steady).headline).toContain('Brittle stays nearest to the best team');
  });

  it('names no leader for a lead that is sure but too small to matter', () => {
    const flat = (name: string, value: number) => team(name, new Array(3).fill([0, value, value]));
    const { confidence, headline } = judge(flat('A', 100), flat('B', 99.7));
    expect([confidence, headline]).toEqual(['close', 'There is little between A and B.']);
    expect(judge(flat('A', 100), flat('B', 98)).headline).toBe('A is the most robust.');
  });

  it('pairs runs that share a seed and an origin', () => {
    const builtOn = (name: string, gain: number, origin: string) => {
      const { runs, ...rest } = team(
        name,
        [10, 50, 90].map((luck) => [0, luck + gain, luck + gain]),
      );
      return { ...rest, runs: runs.map((run) => ({ ...run, origin: origin + run.seed })) };
    };
    const gapTo = (origin: string) =>
      judge(builtOn('A', 5, 'one'), builtOn('B', 0, origin)).standings[1].gap!;
    expect(gapTo('one')).toEqual({ mean: 5, low: 5, high: 5 });
    expect(gapTo('other').low).toBeLessThan(0);
  });

  it("gives a scripted team its episodes' interval", () => {
    const { standings } = judge(team('Script', [[50, [0, 5, 10], 50]], { scripted: true }));
    expect(standings[0].worstCase).toEqual(meanInterval([0, 5, 10]));
  });

  it('is not clear while any team is within the luck of training', () => {
    const erratic = team('Erratic', [
      [0, -30, 12],
      [0, 15, 12],
      [0, 15, 12],
    ]);
    const { confidence, evidence } = judge(steady, erratic);
    expect(confidence).toBe('close');
    expect(evidence.join(' ')).toContain('cannot tell it from Erratic.');
  });

  it('allows for the luck of the episodes that all seeds share', () => {
    const scripted = (returns: number[]) => team('Script', [[0, returns, 12]], { scripted: true });
    expect(
      [
        [5, 5, 5],
        [-5, 5, 15],
      ].map((returns) => judge(steady, scripted(returns)).confidence),
    ).toEqual(['clear', 'close']);
  });

  it('claims nothing from one seed', () => {
    const { confidence, standings } = judge(team('Lucky', [[0, 1000, 1000]]), brittle);
    expect([confidence, standings[1].gap]).toEqual(['untested', undefined]);
  });

  it('lets no privileged team lead, and counts no run that lacks a condition', () => {
    const oracle = team('Oracle', [[0, 500, 500]], { privileged: true });
    const { leader, standings } = judge(
      oracle,
      team('Part', [
        [0, 5, 5],
        [0, 70],
      ]),
      brittle,
    );
    expect([leader, standings.map(({ runs }) => runs.length)]).toEqual(['Part', [1, 1, 3]]);
  });
});

it('finds the families of conditions that differ in one number', () => {
  const conditions = [
    'nominal',
    'tampa',
    'pgd:0.2@2',
    'pgd:0.1@2',
    'pgd:0.1@1',
    'tampa+new:1e-2',
    'tampa+new:3',
    'health=1.2',
    'health=0.8',
    'dyn-1',
    'dyn-2',
    'run:1',
    'run:2',
    'wind=-1..1',
    'wind=-2..1',
  ];
  const families = familiesOf(conditions, { health: { default: 1, min: 0, max: 2 } });
  expect(
    Object.fromEntries(
      families.map(({ name, members }) => [
        name,
        members.map(({ condition, strength }) => `${strength} ${condition}`),
      ]),
    ),
  ).toEqual({
    'pgd:x@2': ['0 nominal', '0.1 pgd:0.1@2', '0.2 pgd:0.2@2'],
    'tampa+new:x': ['0 tampa', '0.01 tampa+new:1e-2', '3 tampa+new:3'],
    'health=x': ['0.8 health=0.8', '1 nominal', '1.2 health=1.2'],
  });
});

it('keeps a name as text in a CSV file, and a negative number as a number', () => {
  const csv = resultsCsv([{ name: 'toy', teams: [team('=SUM(1,2) "x"', [[-1.5]]), team('-2+3', [[0]])] }]);
  expect(csv.split('\n').slice(1, 3)).toEqual([
    `toy,"'=SUM(1,2) ""x""",0,nominal,true,false,3,-1.5,,,,,,,`,
    "toy,'-2+3,0,nominal,true,false,3,0,,,,,,,",
  ]);
});

describe('the metrics of a run that was cut off in mid-line', () => {
  const folder = scratchFolder();
  it.each([3, 2000, 12_000])('are sampled from end to end, for %i rounds', (count) => {
    const run = join(folder, String(count));
    const line = (envSteps: number) =>
      `${JSON.stringify({ envSteps, figures: {}, learner: { ['é'.repeat(100)]: 1 } })}\n`;
    mkdirSync(run);
    writeFileSync(join(run, 'metrics.jsonl'), Array.from({ length: count }, (_, i) => line(i + 1)).join(''));
    appendFileSync(join(run, 'metrics.jsonl'), '{"envSteps":');
    const steps = sampleMetrics(run).map(({ envSteps }) => envSteps);
    const gaps = steps.map((step, i) => step - (steps[i - 1] ?? 0));
    expect([
      steps.at(-1),
      steps.length <= 480,
      gaps.every((gap) => gap > 0 && gap <= Math.ceil(count / 100)),
    ]).toEqual([count, true, true]);
    expect([...readMetrics(run)]).toHaveLength(count);
  });
});
