preset: spread/batpal
description: BATPAL on spread, with four frozen DYN attackers in place of the bands.
batpal: { attackers: fixed, stealth: [1, 0.75, 0.5, 0.25], calibrationShare: 0.2 }
