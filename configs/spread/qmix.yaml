description: QMIX on spread with 50 steps.
steps: 600000
episodesPerRound: 16
checkpoint: { everySteps: 250000 }
env: { name: spread, steps: 50 }
team:
  network: { type: mlp, layers: [128, 128] }
algorithm:
  name: value
  mixer: qmix
  discount: 0.85
  lambda: 0.8
  loss: huber
  state: { scales: 0.3 }
  batchSize: 64
  replay: { steps: 100000, window: 5 }
  updates: { count: 0.04, per: step }
  target: { everyUpdates: 50 }
  exploration: { end: 0.05, steps: 50000 }
  optimiser: { learningRate: 0.002, decay: 1 }
