preset: spread/batpal
description: Gen-Maxmin on spread. One free attacker that acts half of the time, and no belief.
algorithm:
  optimiser: { learningRate: 0.0004 } # a fifth of the usual rate, as in the paper
batpal: { types: 1, attackers: free, activity: 0.5, belief: { source: none } }
