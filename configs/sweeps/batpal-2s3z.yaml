title: BATPAL on 2s3z
description: BATPAL, EIR-MAPPO and MAPPO. Each goes on from the same reference team, for as many steps.
evaluation:
  episodes: 200
  against: [nominal, rogue-intermittent, act, dyn-1, dyn-2]
teams:
  Reference:
    preset: combat/2s3z-mappo
    against: [nominal]
  BATPAL:
    preset: combat/2s3z-batpal
    set: &onwards
      warmStart: run:Reference
      batpal.reference: run:Reference
      steps: 4500000
  EIR-MAPPO:
    preset: combat/2s3z-batpal
    set: { <<: *onwards, batpal.types: 1, batpal.attackers: free }
  MAPPO:
    preset: combat/2s3z-mappo
    set: { warmStart: run:Reference, steps: 4500000 }
