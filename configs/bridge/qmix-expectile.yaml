preset: bridge/qmix
description: Robust QMIX on the bridge, against an expectile set.
algorithm:
  uncertainty: { set: expectile, radius: 0.8 }
