preset: hvac/qmix
description: Plain VDN in Tucson.
algorithm:
  mixer: vdn
