preset: foraging/mappo
description: MAPPO on the BATPAL paper's foraging task, 10x10-5p-10f-c.
steps: 2000000
env: { variant: batpal, size: 10, players: 5, food: 10, sight: 5 }
team:
  inputs: { offsets: 4, scales: 0.3 }
algorithm:
  epochs: 3
  state: { offsets: 4, scales: 0.3 }
  optimiser: { learningRate: 0.003 }
