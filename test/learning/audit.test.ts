import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { audit, evaluate, train, type Audit } from '../../src/api/index.js';
import { writeReport } from '../../src/report/write-report.js';
import { phalanxJson, scratchFolder, startPhalanx } from '../support/cli.js';

const scratch = scratchFolder();

describe('the audit of a trained team', () => {
  const team = join(scratch, 'team');
  const asked = { team, budget: 24_000, episodes: 4, seed: 2 };
  let result: Audit;
  beforeAll(async () => {
    const config = {
      steps: 2000,
      team: { network: { type: 'gru', layers: [16] }, inputs: { history: 2, previousAction: 'one-hot' } },
    };
    await train({ preset: 'spread/mappo', config, out: team });
    result = await audit(asked);
  });

  it('covers every threat, with attacks that evaluate plays again', async () => {
    expect(result.threats.map(({ threat }) => threat)).toEqual(['hijack', 'sensors', 'world']);
    const against = ['nominal', ...result.threats.map(({ saved }) => saved)];
    const { results } = await evaluate({ team, against, episodes: 4, seed: 2 });
    const figures = [result.nominal, ...result.threats.map(({ worst }) => worst)];
    expect(results.map((each) => [each.return, each.score])).toEqual(
      figures.map((each) => [each.return, each.score]),
    );
    const harms = result.threats.map(({ worst }) => result.nominal.return.mean - worst.return.mean);
    // This team has hardly learned, so false observations may not hurt it.
    expect([harms[0] > 0, harms[1] >= 0, harms[2] > 0]).toEqual([true, true, true]);
  });

  it('is in the report and the exports', async () => {
    const [task] = writeReport(team).data.tasks;
    const conditions = result.threats.map(({ threat }) => `audit:${threat} (24000 budget)`);
    expect(task.audits.map(({ condition, worst }) => [condition, worst.return])).toEqual(
      result.threats.map(({ worst }, i) => [conditions[i], worst.return]),
    );
    expect(task.recordings.map(({ condition }) => condition)).toEqual(expect.arrayContaining(conditions));
    await startPhalanx(['export', team, '--out', join(scratch, 'exports')]).done;
    const rows = readFileSync(join(scratch, 'exports', 'audits.csv'), 'utf8')
      .trim()
      .split('\n')
      .slice(1);
    expect(rows).toHaveLength(result.threats.flatMap(({ attacks }) => attacks).length);
    expect(rows.filter((row) => /,(observer|insider),true,/.test(row))).toHaveLength(3);
  });
});

describe('the command', () => {
  const garnet = [
    'env.name=tabular',
    'env.problem=garnet',
    'env.garnet={states: 5, agents: 2, actions: 2, branching: 2, seed: 4}',
  ];
  const args = [
    'audit',
    'scripted:random',
    '--threat',
    'hijack',
    '--episodes',
    '400',
    ...garnet.flatMap((set) => ['--set', set]),
  ];

  it('finds the exact best response of a tabular problem, on any number of processes', async () => {
    const run = (threads: number) =>
      phalanxJson([...args, '--budget', '400k', '--set', `threads=${threads}`], scratch);
    const [one, two] = [await run(1), await run(2)] as Audit[];
    expect(two).toEqual(one);
    const [{ worst, attacks, converged, exact }] = one.threats;
    expect([worst.attack, converged, exact]).toEqual(['exact', true, true]);
    expect(worst.return.low).toBeLessThan(worst.expectedReturn!);
    expect(worst.return.high).toBeGreaterThan(worst.expectedReturn!);
    for (const other of attacks) expect(other.return.high).toBeGreaterThan(worst.expectedReturn!);
  });

  it('prints the worst case, and how to play it again', async () => {
    const { stdout } = await startPhalanx([...args, '--budget', '20k'], scratch).done;
    expect(stdout).toMatch(/Worst case: .*, by exact on agent \d\.\nAs an observer: /);
    expect(stdout).toMatch(/evaluate --against \S+hijack-\w+\.json --seed 0 --episodes 400/);
  });

  it('is part of a sweep', async () => {
    const file = join(scratch, 'sweep.yaml');
    const teams = '{still: {scripted: first-action, set: {env: {name: spread}}}}';
    writeFileSync(
      file,
      `teams: ${teams}\nevaluation: {episodes: 3}\naudit: {threats: [hijack], budget: 5k}\n`,
    );
    expect(await startPhalanx(['sweep', file, '--out', join(scratch, 'sweep')]).done).toMatchObject({
      code: 0,
    });
    const [{ audits, conditions }] = writeReport(join(scratch, 'sweep')).data.tasks;
    expect(conditions.map(({ name }) => name)).toEqual(['nominal', 'audit:hijack (5000 budget)']);
    expect(audits[0].worst.return.mean).toBeLessThan(audits[0].nominal.return.mean);
  });
});
