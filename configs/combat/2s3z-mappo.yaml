description: MAPPO on 2s3z.
steps: 600000
episodesPerRound: 32
checkpoint: { everySteps: 500000 }
env: { name: combat, map: 2s3z }
team:
  network: { type: mlp, layers: [64, 64] }
algorithm:
  name: mappo
  epochs: 5
  minibatches: 2
  entropyDecay: 1
  optimiser: { learningRate: 0.001, decay: 0.9 }
