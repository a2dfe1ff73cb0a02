import { RUNNING, type EnvPool } from '../../dist/envs/pool.js';
import { randomAction } from '../../dist/envs/script.js';
import { layoutOf } from '../../dist/envs/spec.js';
import { parseEnvConfig } from '../../dist/experiments/config/env-config.js';
import { openPool } from '../../dist/experiments/setup/open-pool.js';
import { Random } from '../../dist/random.js';
import type { Section, Table } from '../figures.js';
import { useCores } from '../machine.js';
import { pinned, startPeer } from '../peer.js';
import { inTurns, TURN_SECONDS } from '../timing.js';

const EPISODES = 64;

const SIMULATORS: Record<string, { env: object; jaxmarl?: string }> = {
  'combat, 2s3z': { env: { name: 'combat', map: '2s3z' }, jaxmarl: 'smax' },
  spread: { env: { name: 'spread' }, jaxmarl: 'mpe' },
  hvac: { env: { name: 'hvac' } },
  'foraging, BATPAL 10x10-5p-10f': {
    env: { name: 'foraging', variant: 'batpal', size: 10, players: 5, food: 10, seen: 5 },
  },
};

/** Env steps a second with random legal actions, resets included. */
async function stepRate(pool: EnvPool): Promise<number> {
  const { agents, actionCount } = layoutOf(pool.spec);
  const random = new Random(0);
  const actions = new Int32Array(EPISODES * agents);
  const start = performance.now();
  let steps = 0;
  while (performance.now() - start < 1000 * TURN_SECONDS) {
    let frame = await pool.reset(Array.from({ length: EPISODES }, () => ({ seed: random.integer(2 ** 32) })));
    while (frame.status.includes(RUNNING)) {
      for (let episode = 0; episode < EPISODES; episode++) {
        if (frame.status[episode] !== RUNNING) continue;
        steps++;
        for (let row = episode * agents; row < (episode + 1) * agents; row++) {
          actions[row] = randomAction(random, actionCount, frame.masks, row * actionCount);
        }
      }
      frame = await pool.step(actions);
    }
  }
  return (1000 * steps) / (performance.now() - start);
}

export const simulators: Section = async ({ turns, peers }) => {
  useCores(1);
  const table: Table = [];
  for (const [simulator, { env, jaxmarl }] of Object.entries(SIMULATORS)) {
    const open = (servers: number): Promise<EnvPool> =>
      openPool(parseEnvConfig({ ...env, servers }), EPISODES, {});
    const pools = [await open(0), await open(1)];
    const peer = peers && jaxmarl ? await startPeer('jaxmarl_simulator.py', jaxmarl) : undefined;
    for (const pool of pools) await stepRate(pool);
    const { local, served, theirs } = await inTurns<string>(turns, {
      local: () => stepRate(pools[0]),
      served: () => stepRate(pools[1]),
      ...(peer && { theirs: peer.turn }),
    });
    peer?.stop();
    for (const pool of pools) await pool.close();
    table.push({
      simulator,
      'in process': local,
      'through a server': served,
      [pinned('jaxmarl')]: peer ? theirs : '',
      'in process over JaxMARL': peer ? local.median / theirs.median : '',
    });
  }
  return { 'Simulators, in env steps a second': table };
};
