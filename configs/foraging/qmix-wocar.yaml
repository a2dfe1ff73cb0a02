preset: foraging/qmix-sa-dqn
description: QMIX on foraging, with the hinge and WocaR's worst-case critic.
algorithm:
  # The bounds admit most actions here, so the worst case earns nothing, and a larger share only shortens the horizon.
  defence: { wocar: { worstShare: 0.1 } }
