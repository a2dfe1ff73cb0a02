preset: hvac/qmix
description: Plain QTRAN in Tucson, with a tuned discount.
algorithm:
  mixer: qtran
  discount: 0.8
