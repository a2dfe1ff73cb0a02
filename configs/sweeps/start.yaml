title: Heating an office in a climate it has never seen
description: A robust QMIX team learns in Tucson over a socket, and a PI thermostat is hardened there against changes to its insulation and its heaters. They are tested in other climates and buildings, with noisy sensors and with a faulty zone, and then audited against those changes.
seeds: [1]
teams:
  Hardened PI:
    harden: PI thermostat
    set:
      steps: 150k
      harden: { threats: [world], stages: 1, validation: { budget: 60k, episodes: 3 } }
      algorithm: { exploration: { steps: 30k }, replay: { steps: 60k } }
      # The test's buildings lie outside these.
      attack.ranges: &ranges { insulation: [0.7, 1.4], unitPower: [0.7, 1.3] }
  Robust QMIX: { preset: hvac/qmix-contamination, set: { env.servers: 1 } }
  PI thermostat: scripted:pi
evaluation:
  episodes: 20
  set:
    env.servers: 0
    # The audit searches the threat that the thermostat was hardened against.
    attack.ranges: *ranges
  against:
    - nominal
    - tampa
    - honolulu
    - el-paso
    - seattle
    - new-york
    - held-out-season
    - poor-insulation
    - weak-units
    - crowded
    - heat-wave
    - observation-noise:0.1
    - observation-noise:0.3
    - rogue-stuck
    - rogue-delayed
audit:
  threats: [world]
  budget: 300k
