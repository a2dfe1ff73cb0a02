preset: combat/3s_vs_5z-qmix
description: VDN on 3s_vs_5z.
algorithm:
  mixer: vdn
