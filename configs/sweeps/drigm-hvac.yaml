title: DrIGM on HVAC
description: Three mixers, plain and made robust in four ways, beside a tuned discount and a PI thermostat. GroupDR and domain randomisation train in every city but New York, and the rest in Tucson.
seeds: [2, 3, 4, 5] # Seed 1 picks the settings, so it is not reported.
preset: hvac/qmix
grid: { algorithm.mixer: [qmix, vdn, qtran] }
teams:
  '{mixer}, plain': {}
  '{mixer}, contamination':
    preset: hvac/qmix-contamination
    pick: { algorithm.uncertainty.radius: [0.05, 0.2, 0.4] }
  '{mixer}, total variation':
    preset: hvac/qmix-tv
    pick: { algorithm.uncertainty.radius: [0.05, 0.2, 0.4] }
  '{mixer}, tuned discount':
    pick: { algorithm.discount: [0.95, 0.8, 0.6] }
  '{mixer}, GroupDR':
    set:
      env.cities: &training [tucson, tampa, honolulu, el-paso, seattle]
      groupDR.groups: [cityIndex=0..4+mesh:5]
    pick: { groupDR.updates: [40, 160, 480] }
  '{mixer}, domain randomisation':
    set: { env.cities: *training }
  PI thermostat: scripted:pi
validation:
  against: [tampa, honolulu]
  seeds: [1]
  episodes: 50
evaluation:
  episodes: 100
  against: [climates, tucson+held-out-season, new-york+held-out-season]
