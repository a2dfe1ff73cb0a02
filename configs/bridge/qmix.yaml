description: Plain QMIX on the bridge, in light gusts.
steps: 30000
episodesPerRound: 32
env: { name: bridge }
team:
  network: { layers: [32, 32] }
algorithm:
  name: value
  mixer: qmix
  discount: 0.99
  valueBounds: [-1, 1]
  batchSize: 256
  replay: { window: 1, steps: 30000 }
  updates: { count: 0.05, per: step }
  target: { everyUpdates: 40 }
  exploration: { end: 0.5, steps: 10000 }
  optimiser: { learningRate: 0.003, decay: 1 }
  qmix: { width: 16, hypernetwork: 16 }
  qtran: { width: 32 }
