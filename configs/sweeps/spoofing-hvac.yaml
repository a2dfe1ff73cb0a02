title: Attacks on observations, on HVAC
description: Each attack at a budget of 0.25, which is 0.25 K on the zone's temperature.
seeds: [1]
teams:
  Robust QMIX: { preset: hvac/qmix-contamination, seeds: [1, 2, 3] }
  SA-DQN: hvac/qmix-sa-dqn
  VALT: hvac/qmix-valt
  WocaR: hvac/qmix-wocar
evaluation:
  episodes: 200
  against:
    - nominal
    - observation-uniform:0.25
    - observation-sample:0.25
    - fgsm:0.25
    - pgd:0.25
    - pgd-min-q:0.25
    - pgd-max-worst:0.25
    - mad:0.25
    - pa-ad:0.25
