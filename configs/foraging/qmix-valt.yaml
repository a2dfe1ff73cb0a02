preset: foraging/qmix
description: QMIX on foraging, with the VALT target.
algorithm:
  lambda: 0
  defence: { budget: 0.4, valt: {} }
