import { mergeLayers, type Layer } from '../../dist/experiments/config/config-layers.js';
import type { Section, Table } from '../figures.js';
import { useCores } from '../machine.js';
import { inTurns } from '../timing.js';
import { trainingRate } from '../training-rate.js';
import { MAPPO, QMIX } from '../workloads.js';

const COMBAT = mergeLayers(QMIX, {
  steps: 12_000,
  episodesPerRound: 16,
  algorithm: { updates: { count: 1, per: 'episode' }, replay: { warmup: 0 } },
});
const COMBAT_NAME = 'QMIX on 2s3z, batch 32, an update per episode';

const WIDE = { layers: [128, 128, 128] };
/** The first stages are short, so that only the last and dearest is timed. */
const BATPAL_AUTHORS = {
  steps: 60_000,
  episodesPerRound: 32,
  team: { network: WIDE },
  algorithm: { epochs: 5, minibatches: 1, critic: WIDE },
  attacker: { ...WIDE, epochs: 5, critic: WIDE },
  batpal: { referenceShare: 0.01, calibrationShare: 0.01, belief: { width: 128, updates: 5 } },
};

export const training: Section = async ({ turns }) => {
  useCores(1);
  const rates = await inTurns(turns, {
    '`hvac/paper`': () => trainingRate({ steps: 1000 }, 'hvac/paper'),
    '`hvac/qmix-contamination`': () => trainingRate({ steps: 12_000 }, 'hvac/qmix-contamination'),
    [COMBAT_NAME]: () => trainingRate(COMBAT),
    "`spread/batpal`, at its authors' network sizes": () => trainingRate(BATPAL_AUTHORS, 'spread/batpal'),
  });
  const table = Object.entries(rates).map(([run, rate]) => ({ run, 'env steps a second': rate }));
  return { 'Whole training': table };
};

const SERVED: Record<string, [config: Layer, preset?: string]> = {
  [`${COMBAT_NAME}, 16 at once`]: [COMBAT],
  '`hvac/qmix-contamination`, 16 at once': [
    { steps: 40_000, episodesPerRound: 16 },
    'hvac/qmix-contamination',
  ],
  'MAPPO on spread, 64 at once': [mergeLayers(MAPPO, { steps: 300_000 })],
};

export const loopback: Section = async ({ turns }) => {
  // The trainer and the server share the core.
  useCores(1);
  const table: Table = [];
  for (const [run, [config, preset]] of Object.entries(SERVED)) {
    const { local, served } = await inTurns(turns, {
      local: () => trainingRate(config, preset),
      served: () => trainingRate(mergeLayers(config, { env: { servers: 1 } }), preset),
    });
    table.push({ run, 'in process': local, 'through a server': served, kept: served.median / local.median });
  }
  return { 'Training through a loopback server, in env steps a second': table };
};
