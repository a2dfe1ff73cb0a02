preset: hvac/qmix-sa-dqn
description: Robust QMIX in Tucson, with the hinge and WocaR's worst-case critic.
algorithm:
  defence: { wocar: {} }
