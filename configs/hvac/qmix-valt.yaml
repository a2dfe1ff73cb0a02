preset: hvac/qmix-contamination
description: Robust QMIX in Tucson, with the VALT target.
algorithm:
  defence: { budget: 0.25, valt: {} }
