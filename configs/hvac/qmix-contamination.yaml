preset: hvac/qmix
description: Robust QMIX in Tucson, against a contamination set.
algorithm:
  uncertainty: { set: contamination, radius: 0.2 }
