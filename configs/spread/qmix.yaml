description: QMIX on spread with 50 steps.
steps: 600000
episodesPerRound: 16
checkpoint: { everySteps: 250000 }
env: { name: spread, steps: 50 }
team:
  network: { type: mlp, layers: [64, 64] }
algorithm:
  name: value
  mixer: qmix
  discount: 0.9
  lambda: 0.6
  rewardScale: 0.2
  batchSize: 32
  replay: { steps: 100000, window: 10 }
  updates: { count: 0.04, per: step }
  target: { everyUpdates: 100 }
  exploration: { end: 0.05, steps: 100000 }
  optimiser: { learningRate: 0.002, decay: 1 }
