preset: hvac/qmix-sa-dqn
description: Robust QMIX in Tucson, with the hinge and the VALT target.
algorithm:
  defence: { valt: {} }
