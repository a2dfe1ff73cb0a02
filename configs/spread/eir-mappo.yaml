preset: spread/batpal
description: EIR-MAPPO on spread. One free attacker, and a belief only about who.
batpal: { types: 1, attackers: free, belief: { reveal: 0.5 } }
