preset: combat/2s3z-mappo
description: BATPAL on 2s3z.
steps: 5000000
episodesPerRound: 40
attacker: { discount: 0.99 }
batpal:
  referenceShare: 0.1
  calibrationShare: 0.05
  belief: { width: 48, updates: 2 }
