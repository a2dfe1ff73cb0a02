description: MAPPO on spread with 50 steps.
steps: 2000000
episodesPerRound: 64
checkpoint: { everySteps: 1000000 }
env: { name: spread, steps: 50 }
team:
  network: { type: mlp, layers: [64, 64], activation: tanh }
algorithm:
  name: mappo
  discount: 0.9
  lambda: 0.8
  epochs: 4
  minibatches: 8
  entropyDecay: 1
  critic: { layers: [128, 128] }
  optimiser: { learningRate: 0.002, decay: 1 }
