title: BATPAL with strong types, on spread
description: What BATPAL gains when its worst type starts as a chaser, and what its belief is then worth. Each team goes on from the same reference team.
seeds: [1]
teams:
  Reference: spread/mappo
  BATPAL:
    preset: spread/batpal
    set: &onwards { warmStart: run:Reference, batpal.reference: run:Reference, steps: 4M }
  Strong types: { preset: spread/batpal-strong, set: *onwards }
  Strong types, no belief:
    preset: spread/batpal-strong
    set: { <<: *onwards, batpal.belief.source: none }
evaluation:
  against: [nominal, run:BATPAL#4, run:Strong types#4]
audit:
  threats: [hijack]
