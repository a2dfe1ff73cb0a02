preset: foraging/qmix
description: QTRAN on foraging 2s-8x8-2p-2f-coop.
algorithm:
  mixer: qtran
  qtran: { width: 32 }
