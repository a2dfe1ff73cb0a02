preset: hvac/qmix-contamination
description: Robust QMIX in Tucson, trained against adversary types.
steps: 800000
episodesPerRound: 8
team:
  inputs:
    # Occupant heat follows the building's mean temperature, which is how an agent can tell that another zone is off.
    offsets: [22, 0, 0, 0, -0.07857]
    scales: [5, 0, 0, 0, -400]
    squashed: [0, 4]
algorithm:
  # Most errors then fall on the straight part of Huber's loss, so attacked episodes do not drown out the others.
  rewardScale: 0.3
  # Short, because the attackers move.
  replay: { steps: 40000 }
  updates: { count: 0.1 }
attacker: { discount: 0.9 }
batpal:
  referenceShare: 0.12
  calibrationShare: 0.12
  attackedShare: 0.5
  belief: { width: 32, updates: 2 }
