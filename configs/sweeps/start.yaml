title: Heating an office in a climate it has never seen
description: A plain and a robust QMIX team learn in Tucson, over a socket. They are tested beside a PI thermostat and random play in five other climates, in another season, and with one zone gone rogue.
seeds: [1, 2]
set:
  env.servers: 1
teams:
  Plain QMIX: hvac/qmix
  Robust QMIX: hvac/qmix-contamination
  PI thermostat: scripted:pi
  Random play: scripted:random
evaluation:
  episodes: 30
  set:
    env.servers: 0
  against:
    - nominal
    - tampa
    - honolulu
    - el-paso
    - seattle
    - new-york
    - held-out-season
    - observation-noise:0.1
    - observation-noise:0.3
    - observation-noise:0.6
    - rogue-stuck
    - rogue-random
    - new-york+rogue-stuck
