title: DrIGM on HVAC, in the paper's own set-up
description: QMIX with the paper's networks, inputs, actions and schedule, trained in Tucson.
preset: hvac/paper
teams:
  Plain:
    set: { algorithm.uncertainty: { set: none, radius: null } }
  Total variation:
    set: { algorithm.uncertainty: { set: total-variation, radius: 0.2 } }
evaluation:
  episodes: 100
  against: [climates, tucson+held-out-season, new-york+held-out-season]
