preset: spread/mappo
description: MAPPO on spread, regularised against attacks on observations.
algorithm:
  defence: { budget: 0.5, regulariser: { weight: 0.02 } }
