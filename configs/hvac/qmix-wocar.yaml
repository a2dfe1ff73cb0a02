preset: hvac/qmix-contamination
description: Robust QMIX in Tucson, with WocaR's worst-case critic.
algorithm:
  defence: { budget: 0.25, wocar: {} }
