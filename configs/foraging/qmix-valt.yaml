preset: foraging/qmix-sa-dqn
description: QMIX on foraging, with the hinge and the VALT target.
algorithm:
  defence: { valt: {} }
