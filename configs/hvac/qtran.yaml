preset: hvac/qmix
description: Plain QTRAN in Tucson.
algorithm:
  mixer: qtran
