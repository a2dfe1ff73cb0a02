preset: combat/2s3z-qmix
description: VDN on 2s3z.
algorithm:
  mixer: vdn
