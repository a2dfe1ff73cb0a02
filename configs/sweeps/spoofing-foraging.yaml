title: Attacks on observations, on foraging
description: Each defence at a budget of 0.4 cells.
seeds: [1]
teams:
  MAPPO: { preset: foraging/mappo, seeds: &three [1, 2, 3] }
  MAPPO, SA-PPO: { preset: foraging/mappo-sa-ppo, seeds: *three }
  MAPPO, TDRT: foraging/mappo-tdrt
  QMIX: { preset: foraging/qmix, seeds: *three }
  QMIX, λ = 0: { preset: foraging/qmix, set: { algorithm.lambda: 0 } }
  QMIX, SA-DQN: foraging/qmix-sa-dqn
  QMIX, VALT: foraging/qmix-valt
  QMIX, WocaR: { preset: foraging/qmix-wocar, seeds: [100] } # Seed 1 picked its worstShare.
evaluation:
  episodes: 200
  against: [nominal, pgd:0.4, pa-ad:0.4]
