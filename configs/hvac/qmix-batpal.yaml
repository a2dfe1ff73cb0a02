preset: hvac/qmix-contamination
description: Robust QMIX in Tucson, trained against adversary types.
steps: 800000
episodesPerRound: 10
algorithm:
  # Short, because the attackers move.
  replay: { steps: 40000 }
  updates: { count: 0.08 }
attacker: { discount: 0.9 }
batpal:
  referenceShare: 0.12
  calibrationShare: 0.12
  belief: { width: 32, updates: 2 }
