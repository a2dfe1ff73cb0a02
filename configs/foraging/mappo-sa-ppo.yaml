preset: foraging/mappo
description: MAPPO on foraging, regularised against attacks on observations.
algorithm:
  defence: { budget: 0.4, regulariser: { weight: 0.2 } }
