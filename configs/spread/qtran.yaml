preset: spread/qmix
description: QTRAN on spread with 50 steps.
algorithm:
  mixer: qtran
  qtran: { width: 32, greedyWeight: 0.1, takenWeight: 0.1 }
