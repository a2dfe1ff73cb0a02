description: QMIX on 2s3z.
steps: 400000
episodesPerRound: 8
checkpoint: { everySteps: 250000 }
env: { name: combat, map: 2s3z }
team:
  network: { type: gru, layers: [64], memory: 64 }
  inputs: { previousAction: one-hot }
algorithm:
  name: value
  mixer: qmix
  lambda: 0.6
  batchSize: 32
  replay: { steps: 150000 }
  updates: { count: 0.5, per: episode }
  target: { everyUpdates: 50 }
  exploration: { end: 0.05, steps: 50000 }
  optimiser: { learningRate: 0.001, decay: 0.8 }
