# A sniper and seven marines hold a walled yard against a swarm.
stepLimit: 120

allies:
  - { type: sniper }
  - { type: marine, count: 7 }
enemies:
  - { type: zergling, count: 10 }
  - { type: baneling, count: 2 }

ground: { west: 4, east: 28, south: 6, north: 26 }
walls: [north, south, east, west]
allyCentre: { x: 9, y: 12 }
enemyCentre: { x: 23, y: 20 }

units:
  # A new type. It takes the fields left out from its base.
  sniper: { base: marine, range: 6, damage: 20, bonus: { light: 10 }, cooldown: 1.5 }
  # A change to a built-in type.
  baneling: { damage: 20, bonus: { light: 15 } }
