title: The plain presets learn
description: Each mixer and MAPPO on combat, spread and foraging, with no adversary.
seeds: [1]
teams:
  2s3z, MAPPO: { preset: combat/2s3z-mappo, seeds: &three [1, 2, 3] }
  2s3z, QMIX: { preset: combat/2s3z-qmix, seeds: *three }
  2s3z, VDN: combat/2s3z-vdn
  2s3z, QTRAN: combat/2s3z-qtran
  spread, MAPPO: { preset: spread/mappo, seeds: *three }
  spread, QMIX: spread/qmix
  spread, VDN: { preset: spread/vdn, seeds: &five [1, 2, 3, 4, 5] }
  spread, QTRAN: { preset: spread/qtran, seeds: *five }
  foraging, MAPPO: { preset: foraging/mappo, seeds: *three }
  foraging, QMIX: { preset: foraging/qmix, seeds: *five }
  foraging, VDN: { preset: foraging/vdn, seeds: *five }
  foraging, QTRAN: { preset: foraging/qtran, seeds: *five }
evaluation:
  episodes: 200
