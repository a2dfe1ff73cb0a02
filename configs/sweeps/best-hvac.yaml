title: The best HVAC team, in every city and season
description: It is trained only in Tucson, on days 0 to 199.
teams:
  Best: hvac/best
  PI thermostat: scripted:pi
evaluation:
  episodes: 100
  against: [climates, climates+held-out-season]
