preset: combat/2s3z-qmix
description: Robust QMIX on 2s3z, trained against adversary types.
steps: 2500000
episodesPerRound: 20
checkpoint: { everySteps: 500000 }
algorithm:
  uncertainty: { set: contamination, radius: 0.005 }
  # Short, because the attackers move.
  replay: { steps: 80000, window: 32, burnIn: 8 }
  updates: { count: 0.008, per: step }
  exploration: { end: 0.03 }
attacker: { discount: 0.99 }
batpal:
  referenceShare: 0.15
  calibrationShare: 0.08
  belief: { width: 48, updates: 1 }
