description: Plain QMIX in Tucson, with the paper's discount, scaled inputs and step actions.
steps: 120000
episodesPerRound: 8
env:
  name: hvac
team:
  inputs:
    # The zone's error, now and a step ago. The weather is hidden: a rule that leans on it breaks in a new climate.
    offsets: [22, 0, 0, 0, 0]
    scales: [5, 0, 0, 0, 0]
    squashed: [0]
    history: 2
    previousAction: level
  actions:
    steps: [0, -1, 1, -3, 3, -10, 10, -30, 30]
    initial: 100
algorithm:
  name: value
  mixer: qmix
  discount: 0.997
  loss: huber
  rewardScale: 0.05
  state:
    offsets: [22, 22, 22, 22, 22, 22, 20, 20, 0, 0]
    scales: [1, 1, 1, 1, 1, 1, 0.1, 0.1, 1, 0]
    squashed: [0, 1, 2, 3, 4, 5]
  batchSize: 128
  replay: { steps: 50000, window: 1 }
  updates: { count: 0.125, per: step }
  target: { everyUpdates: 100 }
  exploration: { end: 0.02, steps: 40000 }
  optimiser: { learningRate: 0.001, decay: 0.95 }
  qtran: { width: 32 }
