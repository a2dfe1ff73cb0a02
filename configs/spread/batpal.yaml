preset: spread/mappo
description: BATPAL on spread with 50 steps.
steps: 12000000
episodesPerRound: 80
batpal:
  symmetric: true
  referenceShare: 0.33
  calibrationShare: 0.07
  attackedShare: 0.7
  belief: { width: 48 }
attacker:
  entropy: 0.05
  epochs: 4
  optimiser: { learningRate: 0.001 }
