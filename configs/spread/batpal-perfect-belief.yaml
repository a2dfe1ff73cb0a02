preset: spread/batpal
description: BATPAL on spread, told the true threat.
batpal: { belief: { source: perfect } }
