import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { spread } from '../../src/envs/spread/index.js';
import { phalanxJson, scratchFolder } from '../support/cli.js';
import {
  evaluate,
  openPool,
  PYTHON,
  settings,
  spawnServer,
  type Result,
  type ServerProcess,
} from './processes.js';

const scratch = scratchFolder();
/** Small rounds learn the most from few steps, which is what counts on a slow simulator. */
const QUICK = { episodesPerRound: 16, 'algorithm.discount': 0.9, 'algorithm.optimiser.learningRate': 0.003 };
/** Standing still returns about -152, and random play about -180. */
const LEARNT = -135;

let server: ServerProcess;
beforeAll(
  async () => void (server = await spawnServer([PYTHON, 'examples/python/mpe_spread.py', '--workers', '2'])),
);
afterAll(() => server.close());

const halfWidth = ({ return: { low, high } }: Result): number => (high - low) / 2;

it('has the sizes and the scales of our spread, and takes its push force', async () => {
  const pool = await openPool(server);
  const { agents, stateSize, stepLimit, score, observationScales } = spread.prepare(
    spread.schema.parse({ steps: 50 }),
  )().spec;
  expect(pool.spec).toMatchObject({ agents, stateSize, stepLimit, score, observationScales });
  await pool.reset([{ seed: 1 }, { seed: 1, params: { pushForce: 10 } }]);
  const { states } = await pool.step(new Int32Array(6).fill(2));
  // A push to the right of 5 or 10, for a tenth of a second, on a unit mass at rest.
  expect([states[0], states[54]]).toEqual([expect.closeTo(0.5), expect.closeTo(1)]);
});

it("learns mpe2's simple_spread through the bridge", async () => {
  const run = join(scratch, 'on mpe2');
  await phalanxJson([
    'train',
    'spread/mappo',
    '--out',
    run,
    ...settings({ ...QUICK, steps: 48_000, 'env.url': server.url }),
  ]);
  const result = await evaluate(run, 100);
  console.log('Trained on mpe2:', result.return);
  expect(result.return.low).toBeGreaterThan(LEARNT);
});

it('scores the same on mpe2 as on our spread, where it was trained', async () => {
  const run = join(scratch, 'on ours');
  await phalanxJson(['train', 'spread/mappo', '--out', run, ...settings({ ...QUICK, steps: 300_000 })]);
  const [ours, theirs] = [await evaluate(run, 2000), await evaluate(run, 300, { 'env.url': server.url })];
  console.log('Trained on ours, played on ours and on mpe2:', ours.return, theirs.return);
  expect(ours.return.low).toBeGreaterThan(LEARNT);
  // Three standard errors of the difference. The two draw their starts differently.
  const allowed = (3 / 1.96) * Math.hypot(halfWidth(ours), halfWidth(theirs));
  expect(Math.abs(ours.return.mean - theirs.return.mean)).toBeLessThan(allowed);
});
