preset: hvac/qmix
description: A bounded correction to the PI thermostat, hardened against all three threats.
harden:
  team: scripted:pi
  correction: 32
  validation: { episodes: 16 }
team:
  inputs: { history: 3, previousAction: null }
  actions: null
algorithm:
  discount: 0.8
  exploration: { start: 0.3 }
