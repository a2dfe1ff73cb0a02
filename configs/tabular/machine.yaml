description: QTRAN with a KL ball on the wearing machine, whose exact values `phalanx solve` gives.
steps: 100000
episodesPerRound: 100
env: { name: tabular, problem: machine, steps: 10 }
team:
  network: { layers: [] }
algorithm:
  name: value
  mixer: qtran
  discount: 0.9
  rewardScale: 0.25
  batchSize: 256
  replay: { window: 1 }
  updates: { count: 0.02, per: step }
  target: { everyUpdates: 15 }
  # Every joint action is tried alike, so that all values are learned, and not only the best.
  exploration: { end: 1 }
  optimiser: { learningRate: 0.01, decay: 1 }
  # In the paper's form nothing but the TD loss pulls on the joint value, so it is the more exact.
  qtran: { width: 32, residual: false, greedyWeight: 1, takenWeight: 1 }
  qmix: { width: 8, hypernetwork: 8 }
  uncertainty:
    set: kl
    radius: 0.1
    dual: { width: 32, optimiser: { learningRate: 0.01, decay: 1 } }
