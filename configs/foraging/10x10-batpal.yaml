preset: foraging/10x10-mappo
description: BATPAL on its paper's foraging task, 10x10-5p-10f-c.
steps: 8000000
batpal:
  symmetric: true
  referenceShare: 0.25
  calibrationShare: 0.1
  attackedShare: 0.75
  belief: { width: 48, updates: 2 }
