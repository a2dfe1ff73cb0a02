preset: combat/2s3z-qmix
description: QMIX on 3s_vs_5z, where the stalkers must learn to kite.
steps: 2000000
checkpoint: { everySteps: 1000000 }
env: { map: 3s_vs_5z }
algorithm:
  lambda: 0.8
  batchSize: 32
  replay: { steps: 200000, window: 32, burnIn: 8 }
  updates: { count: 0.008, per: step }
  target: { everyUpdates: 50 }
  exploration: { end: 0.02, steps: 100000 }
  optimiser: { learningRate: 0.001, decay: 0.8 }
