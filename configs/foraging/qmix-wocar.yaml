preset: foraging/qmix-sa-dqn
description: QMIX on foraging, with the hinge and WocaR's worst-case critic.
algorithm:
  defence: { wocar: {} }
