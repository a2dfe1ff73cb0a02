preset: tabular/machine
description: VDN with a KL ball on the convoy, where risk matters at any discount.
steps: 30000
env: { problem: convoy }
algorithm:
  mixer: vdn
