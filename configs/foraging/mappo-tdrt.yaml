preset: foraging/mappo-sa-ppo
description: The same, with early steps weighed more.
algorithm:
  defence: { regulariser: { timeDecay: 0.95 } }
