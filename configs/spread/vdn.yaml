preset: spread/qmix
description: VDN on spread with 50 steps.
algorithm:
  mixer: vdn
