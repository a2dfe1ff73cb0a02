title: Uncertainty sets on the bridge
description: Three mixers learn in light gusts and are tested as the gusts grow. Each is robust, or has a tuned discount, or trains under gusts drawn at random.
seeds: [1, 2, 3, 4, 5]
preset: bridge/qmix
teams:
  '{mixer}, robust':
    preset: bridge/qmix-expectile
    grid: &mixers { algorithm.mixer: [qmix, vdn, qtran] }
    pick: { algorithm.uncertainty.radius: [0.6, 0.8, 0.9] }
  '{mixer}, tuned discount':
    grid: *mixers
    pick: { algorithm.discount: [0.8, 0.95, 0.99, 1] }
  '{mixer}, domain randomisation':
    grid: *mixers
    pick: { against: [[gust=0..0.2], [gust=0..0.4]] }
  qmix, KL:
    set:
      algorithm.uncertainty: { set: kl, radius: 0.3, dual: { width: 32, optimiser: { learningRate: 0.005 } } }
  qmix, contamination:
    set: { algorithm.uncertainty: { set: contamination, floor: -0.6 } }
    pick: { algorithm.uncertainty.radius: [0.02, 0.1] }
  Run: scripted:run
  Creep: scripted:creep
validation:
  against: [nominal, gust=0.15, gust=0.25]
  seeds: [100]
evaluation:
  episodes: 1000
  against: [nominal, gust=0.1, gust=0.2, gust=0.3, gust=0.5]
