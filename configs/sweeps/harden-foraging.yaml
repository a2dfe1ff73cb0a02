title: Hardening against spoofed sensors, on foraging
description: Plain MAPPO is hardened against observations that move by up to 0.4 cells, and both teams are audited.
teams:
  MAPPO: foraging/mappo
  Hardened MAPPO:
    harden: MAPPO
    set: { steps: 800k, harden: { threats: [sensors:0.4], stages: 2 } }
evaluation:
  episodes: 100
audit:
  threats: [sensors:0.4]
