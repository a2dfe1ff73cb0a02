preset: spread/qmix
description: QTRAN on spread with 50 steps.
algorithm:
  mixer: qtran
  qtran: { width: 32 }
