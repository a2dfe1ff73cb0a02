description: MAPPO on foraging 8x8-2p-2f-coop.
steps: 600000
episodesPerRound: 128
env: { name: foraging, size: 8, players: 2, food: 2, cooperative: true }
team:
  network: { type: mlp, layers: [64, 64] }
  inputs: { offsets: 2.5, scales: 0.4 }
  # Two players who both insist on the likeliest move can block each other for good.
  sample: true
algorithm:
  name: mappo
  epochs: 4
  minibatches: 4
  entropyDecay: 1
  state: { offsets: 2.5, scales: 0.4 }
  optimiser: { learningRate: 0.001, decay: 0.9 }
