preset: combat/3s_vs_5z-qmix-contamination
description: Robust VDN on 3s_vs_5z, against a contamination set.
algorithm:
  mixer: vdn
