title: Attacks on observations, on spread
description: Each attack at a budget of 0.5, which is 0.15 in each position.
teams:
  MAPPO: spread/mappo
  MAPPO, SA-PPO: { preset: spread/mappo-sa-ppo, seeds: [1] }
evaluation:
  episodes: 200
  against:
    - nominal
    - observation-uniform:0.5
    - observation-sample:0.5
    - fgsm:0.5
    - pgd:0.5
    - pgd-min-q:0.5
    - pgd-max-worst:0.5
    - mad:0.5
    - pa-ad:0.5
