title: BATPAL against strong attackers, on spread
description: BATPAL is hardened, so that its types are the attacks that audits find. The same team without a belief shows what the belief is then worth.
seeds: [1]
teams:
  Reference: spread/mappo
  BATPAL:
    preset: spread/batpal
    set: &onwards { warmStart: run:Reference, batpal.reference: run:Reference, steps: 4M }
  No belief: { preset: spread/batpal-no-belief, set: *onwards }
  BATPAL, hardened:
    harden: BATPAL
    set: &hardened { steps: 3M, harden: { threats: [hijack], nominalLoss: 0.25, stages: 2 } }
  No belief, hardened: { harden: No belief, set: *hardened }
audit:
  threats: [hijack]
