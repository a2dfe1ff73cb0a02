preset: spread/batpal
description: BATPAL on spread, with unclipped attackers.
batpal: { clipped: false }
