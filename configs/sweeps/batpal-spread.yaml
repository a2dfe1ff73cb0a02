title: BATPAL on spread
description: BATPAL, its baselines and its ablations against the paper's ten attacks. Each goes on from the same reference team, for as many steps.
evaluation:
  episodes: 300
  # The attackers' settings are those that hurt a BATPAL team most, in a run that is not among these.
  set: &attackers
    attack.steps: 900000
    attacker: { lambda: 0.5, epochs: 10, optimiser: { learningRate: 0.001 } }
  against:
    - nominal
    - rogues
    - run:BATPAL
    - run:EIR-MAPPO
    - run:Gen-Maxmin
    - run:RAP
    - act
    - dyn-1
    - dyn-2
    - run:ACT on BATPAL
    - run:DYN-1 on BATPAL
    - run:DYN-2 on BATPAL
  knownType:
    run:ACT on BATPAL: Known ACT
    run:DYN-1 on BATPAL: Known DYN-1
    run:DYN-2 on BATPAL: Known DYN-2
validation:
  against: [nominal, rogue-worst]
  seeds: [1]
attacks:
  ACT on BATPAL: { team: BATPAL, kind: act, set: *attackers }
  DYN-1 on BATPAL: { team: BATPAL, kind: dyn-1, set: *attackers }
  DYN-2 on BATPAL: { team: BATPAL, kind: dyn-2, set: *attackers }
teams:
  Reference: spread/mappo
  BATPAL:
    preset: spread/batpal
    set: &onwards
      warmStart: run:Reference
      batpal.reference: run:Reference
      steps: 8000000
  MAPPO:
    preset: spread/mappo
    set: { warmStart: run:Reference, steps: 8000000 }
  # The baselines share the settings that were tuned for BATPAL, and each picks one more of its own.
  EIR-MAPPO:
    preset: spread/eir-mappo
    set: *onwards
    pick: { batpal.attackedShare: [0.7, 0.4] }
  Gen-Maxmin:
    preset: spread/gen-maxmin
    set: *onwards
    pick: { algorithm.optimiser.learningRate: [0.0002, 0.001] }
  RAP:
    preset: spread/rap
    set: *onwards
    pick: { batpal.attackedShare: [0.7, 0.4] }
  Known ACT:
    preset: spread/known-type
    set: { <<: *onwards, batpal.saved: [run:ACT on BATPAL] }
    against: [run:ACT on BATPAL]
  Known DYN-1:
    preset: spread/known-type
    set: { <<: *onwards, batpal.saved: [run:DYN-1 on BATPAL] }
    against: [run:DYN-1 on BATPAL]
  Known DYN-2:
    preset: spread/known-type
    set: { <<: *onwards, batpal.saved: [run:DYN-2 on BATPAL] }
    against: [run:DYN-2 on BATPAL]
  No belief: { preset: spread/batpal-no-belief, set: *onwards }
  Perfect belief: { preset: spread/batpal-perfect-belief, set: *onwards }
  EC-PG: { preset: spread/batpal-ec-pg, set: *onwards }
  Fixed types: { preset: spread/batpal-fixed-types, set: *onwards }
