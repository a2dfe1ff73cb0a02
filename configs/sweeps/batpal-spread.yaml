title: BATPAL on spread
description: BATPAL, its baselines and its ablations against the paper's ten attacks. Each goes on from the same reference team, for as many steps.
evaluation:
  episodes: 300
  # The attackers' settings are those that hurt a BATPAL team most, in a run that is not among these.
  set: &attackers
    attack.steps: 3000000
    attacker: { lambda: 0.6, epochs: 3, entropy: 0.05, optimiser: { learningRate: 0.003 } }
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
    - run:Long ACT on BATPAL
    - run:Long ACT on MAPPO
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
  # ACT stalls for some 5 million steps before it finds a worse attack. Of two entropies, this one hurt BATPAL's seed 1 more.
  Long ACT on BATPAL: &long
    team: BATPAL
    kind: act
    set:
      attack.steps: 12000000
      attacker: { lambda: 0.6, epochs: 3, entropy: 0.01, optimiser: { learningRate: 0.003 } }
  Long ACT on MAPPO: { <<: *long, team: MAPPO }
teams:
  Reference:
    preset: spread/mappo
    # An attacker's harm to this team is its severity.
    against: [nominal, run:BATPAL, run:EIR-MAPPO, run:Long ACT on BATPAL]
  BATPAL:
    preset: spread/batpal
    set: &onwards
      warmStart: run:Reference
      batpal.reference: run:Reference
      steps: 20000000
  MAPPO:
    preset: spread/mappo
    set: { warmStart: run:Reference, steps: 20000000 }
  # The baselines share the settings that were tuned for BATPAL, and each picks one more of its own.
  EIR-MAPPO:
    preset: spread/eir-mappo
    set: *onwards
    pick: { batpal.attackedShare: [0.75, 0.9] }
  Gen-Maxmin:
    preset: spread/gen-maxmin
    set: *onwards
    pick: { algorithm.optimiser.learningRate: [0.0004, 0.002] }
  RAP:
    preset: spread/rap
    set: *onwards
    pick: { batpal.attackedShare: [0.75, 0.9] }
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
  No belief: &ablation
    preset: spread/batpal-no-belief
    set: *onwards
    against: [nominal, rogue-worst, act, dyn-1]
  Perfect belief: { <<: *ablation, preset: spread/batpal-perfect-belief }
  EC-PG: { <<: *ablation, preset: spread/batpal-ec-pg }
  Fixed types: { <<: *ablation, preset: spread/batpal-fixed-types }
  # These show how much the result owes to the length of training.
  BATPAL, short:
    preset: spread/batpal
    set: { <<: *onwards, steps: 6000000 }
    against: &fresh [nominal, rogues, act, dyn-1, dyn-2]
  MAPPO, short:
    preset: spread/mappo
    set: { warmStart: run:Reference, steps: 6000000 }
    against: *fresh
