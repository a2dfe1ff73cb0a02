title: Adversary types on 2s3z
description: The presets as they ship, with and without adversary types.
seeds: [1]
teams:
  MAPPO: combat/2s3z-mappo
  BATPAL: combat/2s3z-batpal
  QMIX: combat/2s3z-qmix
  Robust QMIX with types: combat/2s3z-qmix-batpal
evaluation:
  episodes: 200
  against: [nominal, rogue-intermittent, rogue-random, act]
