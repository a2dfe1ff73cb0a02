preset: hvac/qmix-contamination
description: Robust QMIX in Tucson, with the hinge against attacks on observations.
algorithm:
  defence: { budget: 0.25, regulariser: { weight: 0.01, margin: 0.01 } }
