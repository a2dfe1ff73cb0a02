preset: spread/batpal
description: RAP on spread. A population of free attackers, and no belief.
batpal: { attackers: free, worstTypeShare: null, belief: { source: none } }
