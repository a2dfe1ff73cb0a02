description: The DrIGM paper's set-up, with QMIX and contamination. One LSTM per agent, raw inputs, 200 actions.
steps: 172800 # 600 episodes
episodesPerRound: 1
checkpoint: { everySteps: 20000 }
env:
  name: hvac
team:
  network: { type: lstm, layers: [64], memory: 64, rectifyMemory: true, context: 8, shared: false }
  inputs: { previousAction: one-hot, agentId: false }
  actions: { initial: 0 }
algorithm:
  name: value
  mixer: qmix
  # The paper does not give its radii. For total variation, use 0.2.
  uncertainty: { set: contamination, radius: 0.008 }
  discount: 0.997
  doubleQ: false
  # The authors also start their mixer small. From the usual weights it learns nothing of this unscaled state.
  qmix: { gain: 0.1 }
  qtran: { residual: false, greedyWeight: 1, takenWeight: 1 }
  batchSize: 64
  replay: { steps: 10000, warmup: 64, window: 1 }
  updates: { count: 0.5, per: step }
  target: { everyUpdates: 12500 } # 25,000 steps
  exploration: { start: 1, end: 0.01, steps: 120000 }
  optimiser: { name: rmsprop, learningRate: 0.0005, maxGradientNorm: 10 }
