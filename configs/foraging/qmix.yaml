description: QMIX on foraging 2s-8x8-2p-2f-coop, where players see two cells far.
steps: 500000
episodesPerRound: 16
checkpoint: { everySteps: 250000 }
env: { name: foraging, size: 8, players: 2, food: 2, cooperative: true, sight: 2 }
team:
  network: { type: gru, layers: [64], memory: 64 }
  inputs: { offsets: 1, scales: 0.6, previousAction: one-hot }
algorithm:
  name: value
  mixer: qmix
  discount: 0.97
  lambda: 0.6
  valueBounds: [0, 1]
  state: { offsets: 2.5, scales: 0.4 }
  batchSize: 32
  replay: { steps: 150000 }
  updates: { count: 0.25, per: episode }
  target: { everyUpdates: 50 }
  exploration: { end: 0.05, steps: 150000 }
  optimiser: { learningRate: 0.001, decay: 0.9 }
