preset: foraging/qmix
description: QMIX on foraging, with WocaR's worst-case critic.
algorithm:
  lambda: 0
  defence: { budget: 0.4, wocar: {} }
