import { mergeLayers, type Layer } from '../../dist/experiments/config/config-layers.js';
import { parseConfig } from '../../dist/experiments/config/config.js';
import type { Section, Table } from '../figures.js';
import { useCores } from '../machine.js';
import { pinned, startPeer } from '../peer.js';
import { inTurns } from '../timing.js';
import { trainingRate } from '../training-rate.js';
import { MAPPO } from '../workloads.js';

/** BenchMARL reads its sizes from these too. It replays single steps when the agents have no memory. */
const RUNS: Record<string, Layer> = {
  MAPPO: mergeLayers(MAPPO, { steps: 100_000 }),
  QMIX: {
    steps: 40_000,
    env: { name: 'spread', steps: 50 },
    episodesPerRound: 16,
    team: { network: { layers: [64, 64] } },
    algorithm: {
      mixer: 'qmix',
      batchSize: 320,
      replay: { steps: 100_000, window: 1, warmup: 0 },
      updates: { count: 0.04, per: 'step' },
    },
  },
};

export const benchmarl: Section = async ({ turns, peers }) => {
  useCores(1);
  const table: Table = [];
  for (const [name, config] of Object.entries(peers ? RUNS : {})) {
    const peer = await startPeer('benchmarl_training.py', JSON.stringify(parseConfig(config)));
    const { ours, theirs } = await inTurns(turns, { ours: () => trainingRate(config), theirs: peer.turn });
    peer.stop();
    table.push({
      algorithm: name,
      Phalanx: ours,
      [pinned('benchmarl')]: theirs,
      ratio: ours.median / theirs.median,
    });
  }
  return { 'Whole training on spread, in env steps a second': table };
};
