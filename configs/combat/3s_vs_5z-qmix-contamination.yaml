preset: combat/3s_vs_5z-qmix
description: Robust QMIX on 3s_vs_5z, against a contamination set.
algorithm:
  uncertainty: { set: contamination, radius: 0.002 }
