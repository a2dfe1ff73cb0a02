preset: combat/2s3z-qmix
description: QTRAN on 2s3z.
algorithm:
  mixer: qtran
  qtran: { takenWeight: 0.1 }
