preset: foraging/qmix
description: QMIX on foraging, with the hinge against attacks on observations.
algorithm:
  defence: { budget: 0.4, regulariser: { weight: 0.03, margin: 0.01 } }
