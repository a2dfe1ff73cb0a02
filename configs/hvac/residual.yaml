preset: hvac/qmix
description: A bounded correction to the PI thermostat, hardened against all three threats.
steps: 800000
harden:
  team: scripted:pi
  correction: 50
  stages: 1
  # Attacks multiply the cost by up to 200, and most of that is beyond any thermostat's help.
  cleanShare: 0.2
  evenShare: 1
  squashAbove: 0.3
  validation: { episodes: 6 }
team:
  inputs:
    # The zone's error, and the occupants' heat, which follows the building's mean temperature.
    offsets: [22, 0, 0, 0, -0.07857]
    scales: [8, 0, 0, 0, -400]
    squashed: [0, 4]
    history: 5
    previousAction: null
  actions: null
algorithm:
  discount: 0.8
  rewardScale: 0.5
  batchSize: 256
  updates: { count: 0.07 }
  replay: { steps: 400000 }
  exploration: { start: 0.3, end: 0.01 }
  optimiser: { learningRate: 0.003, decay: 1 }
