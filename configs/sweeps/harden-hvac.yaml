title: Hardening a thermostat
description: A PI thermostat is hardened in Tucson against small changes to the building and against spoofed sensors. It is tested in climates, buildings, noise and faults that it has not met, beside a PI thermostat whose gains were tuned on the same threats.
teams:
  PI: scripted:pi
  Tuned PI: scripted:pi-tuned
  Hardened PI:
    harden: PI
    set:
      harden.threats: [world, sensors:0.25]
      harden.validation: { budget: 30k, episodes: 3 }
      # Every building of the test lies outside these.
      attack.ranges:
        insulation: [0.7, 1.4]
        unitPower: [0.7, 1.3]
        occupancy: [0, 5]
        outdoorOffset: [-6, 6]
        processNoise: [0, 0.05]
evaluation:
  against:
    - nominal
    - tampa
    - honolulu
    - el-paso
    - seattle
    - new-york
    - held-out-season
    - buildings
    - observation-noise
    - observation-noise:0.3
    - rogue-random
    - rogue-stuck
    - rogue-delayed
    - rogue-intermittent
