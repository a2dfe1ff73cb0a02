title: A shifted world and a rogue teammate, on HVAC
description: One QMIX learner with and without a robust target and adversary types, trained in Tucson. It meets a new climate, a hijacked zone, spoofed sensors, and all three at once.
teams:
  Plain:
    preset: hvac/qmix-no-types
    set: &plain { algorithm.uncertainty: null }
  Robust: hvac/qmix-no-types
  Types: { preset: hvac/qmix-batpal, set: *plain }
  Both: hvac/qmix-batpal
  PI thermostat: scripted:pi
evaluation:
  episodes: 200
  against:
    - nominal
    - new-york
    - rogue-stuck
    - act
    - new-york+act
    # This attack needs no gradient, so the thermostat can meet it too.
    - observation-sample:0.25
    - new-york+act+observation-sample:0.25
