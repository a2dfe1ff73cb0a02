preset: hvac/qmix
description: Robust QMIX in Tucson, against a total-variation set.
algorithm:
  uncertainty:
    set: total-variation
    radius: 0.2
    dual:
      optimiser: { learningRate: 0.002, decay: 0.95 }
