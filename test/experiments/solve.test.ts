import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { evaluate } from '../../src/experiments/evaluation/evaluate.js';
import { solve } from '../../src/experiments/evaluation/solve.js';
import { train } from '../../src/experiments/launch/train.js';
import { phalanxJson, scratchFolder } from '../support/cli.js';

const folder = scratchFolder();
let count = 0;
function file(text: string | Buffer) {
  const path = join(folder, `file${count++}.yaml`);
  writeFileSync(path, text);
  return path;
}
const trained = async (config: object, onNotice?: (message: string) => void) =>
  (
    await train({
      preset: 'tabular/convoy',
      out: join(folder, `run${count++}`),
      config: { ...config },
      onNotice,
    })
  ).run;

const COIN = `actions: [2, 3]
start: table
terminal: [out]
states:
  table:
    - { when: [1, any], reward: 2, next: { table: 0.5, out: 0.5 } }
    - { reward: 0.25, next: table }
`;

describe('a problem file', () => {
  it.each([
    ['clean', COIN],
    [
      'UTF-16 with CRLF and blank lines',
      Buffer.from(`\uFEFF${COIN.replaceAll('\n', '\r\n\r\n')}`, 'utf16le'),
    ],
  ])('is solved when %s', async (_, text) => {
    const { value, states } = await solve({ problem: file(text) });
    expect(value).toBeCloseTo(2 / (1 - 0.45), 6);
    expect(states).toMatchObject([{ name: 'table', actions: [1, 0] }]);
  });

  it.each([
    ['out: 0.5', 'out: 0.4', /states.table.0.next: the chances add up to 0.9/],
    ['next: table', 'next: tabel', /names "tabel".*Did you mean "table"/],
    ['[1, any]', '[1, 3]', /states.table.0.when needs an action for each agent/],
    ['{ reward: 0.25', '{ when: [0, 0], reward: 0.25', /no rule for the actions \[0, 1\]/],
    ['start: table', 'start: out', /cannot start in a terminal state/],
    ['[out]', '[out, table]', /"table" is terminal/],
    ['[2, 3]', '[2000, 3000]', /too many/],
    ['reward: 2', 'rewrd: 2', /Did you mean "reward"/],
  ])('names the fault when %s becomes %s', async (from, to, message) => {
    await expect(solve({ problem: file(COIN.replace(from, to)) })).rejects.toThrow(message);
  });
});

it('scores a written policy, and names its faults', async () => {
  const problem = file(COIN);
  const { teamValue, gap } = await solve({ problem, policy: file('table: [0, [0.2, 0.3, 0.5]]') });
  expect([teamValue, gap]).toEqual([expect.closeTo(2.5, 6), expect.closeTo(2 / 0.55 - 2.5, 6)]);
  await expect(solve({ problem, policy: { table: [0] } })).rejects.toThrow(/each of the 2 agents/);
  await expect(solve({ problem, policy: { table: [2, 0] } })).rejects.toThrow(/an action below 2/);
  await expect(solve({ problem, policy: { tale: [0, 0] } })).rejects.toThrow(/Did you mean "table"/);
});

it('the command takes a set, a radius and a negative floor', async () => {
  const flags = ['--uncertainty', 'contamination', '--radius', '0.5', '--floor', '-4', '--discount', '0.5'];
  const { value } = await phalanxJson(['solve', file(COIN), ...flags]);
  // V = 2 + 0.5·(0.5·0.5·V + 0.5·(−4))
  expect(value).toBeCloseTo(1 / 0.875, 6);
});

it('refuses a set, a radius or a discount that makes no sense', async () => {
  await expect(solve({ problem: 'machine', uncertainty: 'l3' })).rejects.toThrow(/Did you mean "l2"/);
  await expect(solve({ problem: 'machine', uncertainty: 'expectile', radius: 1 })).rejects.toThrow(/below 1/);
  await expect(solve({ problem: 'machine', discount: 1 })).rejects.toThrow(/discount cannot be 1/);
});

it('the env plays the problem that the solver solves', async () => {
  const env = { name: 'tabular', problem: 'garnet', garnet: { states: 5, seed: 3 }, steps: 100 };
  const { states } = await solve({ problem: 'garnet', config: { env } });
  const policy = Object.fromEntries(states.map(({ name }) => [name, [0, 0]]));
  const { teamValue = NaN } = await solve({ problem: 'garnet', config: { env }, policy, discount: 0.999 });
  const [played] = (await evaluate({ team: 'scripted:first-action', config: { env }, episodes: 200 }))
    .results;
  expect(played.return.mean / 100).toBeCloseTo(teamValue / 1000, 1.7);
});

describe('on the convoy', () => {
  const quick = { steps: 8000, algorithm: { batchSize: 128, updates: { count: 0.03 } } };
  const worstCase = async (algorithm: object, discount: number) => {
    const run = await trained({
      ...quick,
      algorithm: { ...quick.algorithm, ...algorithm, discount, rewardScale: 0.25 },
    });
    return solve({ problem: run, uncertainty: 'kl', radius: 0.1 });
  };

  it.each([0.5, 0.9, 0.97])('a robust team beats the plain one at discount %d', async (discount) => {
    const plain = await worstCase({ uncertainty: { set: 'none' } }, discount);
    const robust = await worstCase({}, discount);
    // By the road, 0.8 comes at every second step.
    expect(robust.teamValue).toBeCloseTo((0.8 * discount) / (1 - discount ** 2), 6);
    expect(robust.gap).toBeCloseTo(0, 6);
    expect(plain.teamValue).toBeLessThan(0);
  });

  it('a team with a memory is refused', async () => {
    const run = await trained({ steps: 1, team: { network: { type: 'gru' } } });
    await expect(solve({ problem: run })).rejects.toThrow(/acts on the state alone/);
  });
});

it.each([
  [{}, true],
  [{ env: { parameters: { insulation: 0.5 } } }, true],
  [{ env: { parameters: { processNoise: 0.1 } } }, false],
  [{ against: ['insulation=0.5..2'] }, false],
])('with %j, a warning that a set can only reweigh is %s', async (config, warned) => {
  const notices: string[] = [];
  await train({
    out: join(folder, `run${count++}`),
    config: {
      steps: 1,
      episodesPerRound: 1,
      algorithm: { uncertainty: { set: 'kl' } },
      ...config,
      env: { name: 'hvac', ...('env' in config && config.env) },
    },
    onNotice: (message) => notices.push(message),
  });
  expect(notices.some((notice) => /is deterministic, so kl/.test(notice))).toBe(warned);
});
