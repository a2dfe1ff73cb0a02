preset: spread/batpal
description: BATPAL on spread, without the belief.
batpal: { belief: { source: none } }
