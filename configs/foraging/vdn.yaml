preset: foraging/qmix
description: VDN on foraging 2s-8x8-2p-2f-coop.
algorithm:
  mixer: vdn
