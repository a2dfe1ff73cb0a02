description: A small MAPPO for any env, which is named only by its URL.
steps: 20000
episodesPerRound: 8
team:
  network: { type: mlp, layers: [32] }
algorithm:
  name: mappo
  optimiser: { learningRate: 0.005 }
