title: BATPAL on foraging
description: BATPAL, EIR-MAPPO and MAPPO on the paper's 10x10-5p-10f-c. Each goes on from the same reference team, for as many steps.
evaluation:
  episodes: 300
  against: [nominal, act, dyn-1, dyn-2]
teams:
  Reference:
    preset: foraging/10x10-mappo
    against: [nominal]
  BATPAL:
    preset: foraging/10x10-batpal
    set: &onwards
      warmStart: run:Reference
      batpal.reference: run:Reference
      steps: 5000000
  EIR-MAPPO:
    preset: foraging/10x10-batpal
    set: { <<: *onwards, batpal.types: 1, batpal.attackers: free }
  MAPPO:
    preset: foraging/10x10-mappo
    set: { warmStart: run:Reference, steps: 5000000 }
