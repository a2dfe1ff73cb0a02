preset: hvac/qmix
description: MAPPO in Tucson, with scaled inputs and step actions.
steps: 600000
algorithm:
  name: mappo
  discount: 0.8
  lambda: 0.7
  epochs: 4
  minibatches: 4
  entropyDecay: 1
  optimiser: { learningRate: 0.001, decay: 1 }
