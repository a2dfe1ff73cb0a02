title: A tour of a sweep file
description: Every part of a sweep file, on spread.
seeds: [1, 2, 3]
teams:
  MAPPO: spread/mappo
  # Two teams, VDN and QMIX. Each picks its radius on the validation conditions.
  Robust {mixer}:
    preset: spread/qmix
    set: { algorithm.uncertainty.set: contamination }
    grid: { algorithm.mixer: [vdn, qmix] }
    pick: { algorithm.uncertainty.radius: [0.02, 0.1] }
  BATPAL: spread/batpal
  # Told its attacker, and played against that one alone.
  Known type:
    preset: spread/known-type
    set: { batpal.saved: [run:ACT on MAPPO] }
    against: [run:ACT on MAPPO]
  Random: scripted:random
attacks:
  ACT on MAPPO: { team: MAPPO, kind: act }
validation:
  against: [weak-push]
  seeds: [0]
evaluation:
  set: { env.steps: 50 }
  against:
    - nominal
    - forces
    - rogue-intermittent:0.25
    - rogue-intermittent:0.5
    - rogue-intermittent:1
    - act # trained afresh against each team
    - run:ACT on MAPPO # trained on one team, and turned on all
    - run:BATPAL # each of its adversary types
  knownType:
    run:ACT on MAPPO: Known type
slurm:
  time: '1:00:00'
  memory: 2G
