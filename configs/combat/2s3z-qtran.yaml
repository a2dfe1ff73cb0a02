preset: combat/2s3z-qmix
description: QTRAN on 2s3z.
algorithm:
  mixer: qtran
  qtran: { width: 32 }
