import type { Layer } from '../../src/experiments/config/config-layers.js';

const value = (algorithm: Layer): Layer => ({
  batchSize: 4,
  replay: { warmup: 0 },
  target: { everyUpdates: 2, rate: 0.5 },
  qmix: { width: 4, hypernetwork: 8 },
  ...algorithm,
});
const network = (settings: Layer = {}): Layer => ({ layers: [8], memory: 8, ...settings });

/** Small configs that between them reach every mixer, set, loss, optimiser, layer and critic. */
export const LEARNERS: Record<string, Layer> = {
  iql: { team: { network: network() }, algorithm: value({ mixer: 'iql' }) },
  'vdn with contamination': {
    team: { network: network({ activation: 'tanh' }) },
    algorithm: value({ mixer: 'vdn', loss: 'huber', uncertainty: { set: 'contamination' } }),
  },
  'qmix with a GRU': { team: { network: network({ type: 'gru' }) }, algorithm: value({ lambda: 0.6 }) },
  qtran: { team: { network: network() }, algorithm: value({ mixer: 'qtran' }) },
  'qmix with total variation and scaled inputs': {
    team: { network: network(), inputs: { scales: 0.5, squashed: [0] } },
    algorithm: value({ uncertainty: { set: 'total-variation' }, state: { offsets: 2, squashed: [1] } }),
  },
  'an LSTM for each agent, with RMSprop': {
    team: { network: network({ type: 'lstm', context: 3, rectifyMemory: true, shared: false }) },
    algorithm: value({ replay: { warmup: 0, window: 1 }, optimiser: { name: 'rmsprop' } }),
  },
  mappo: { team: { network: network() }, algorithm: { name: 'mappo', epochs: 2, minibatches: 2 } },
  'ippo with a GRU': { team: { network: network({ type: 'gru' }) }, algorithm: { name: 'ippo', epochs: 2 } },
};

/** Foraging has action masks, and spread has none. */
export const ENVS = ['foraging', 'spread'].map((name) => ({ name, steps: 6 }));
