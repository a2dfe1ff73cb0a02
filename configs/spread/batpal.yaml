preset: spread/mappo
description: BATPAL on spread with 50 steps.
steps: 22000000
episodesPerRound: 80
batpal:
  symmetric: true
  referenceShare: 0.09
  calibrationShare: 0.1
  attackedShare: 0.75
  # Only the worst type teaches two agents to cover three landmarks.
  worstTypeShare: 0.67
  barrier: 0.01
  belief: { width: 48, reveal: 0 }
attacker: { lambda: 0.6 }
