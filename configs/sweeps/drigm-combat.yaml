title: DrIGM on 3s_vs_5z
description: VDN and QMIX, plain and at two radii of contamination, under noise on the enemies' positions. The paper's noise is 0.75.
preset: combat/3s_vs_5z-qmix
grid: { algorithm.mixer: [qmix, vdn] }
teams:
  '{mixer}, plain': {}
  '{mixer}, radius {radius}':
    set: { algorithm.uncertainty.set: contamination }
    grid: { algorithm.uncertainty.radius: [0.002, 0.02] }
evaluation:
  episodes: 200
  against: [nominal, positionNoise=0.1, positionNoise=0.25, positionNoise=0.5, positionNoise=0.75]
