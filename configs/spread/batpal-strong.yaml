preset: spread/batpal
description: BATPAL on spread, whose worst type starts as a clone of the most harmful script.
batpal: { clone: true }
# With a shorter trace, PPO makes the clone less harmful.
attacker: { lambda: 0.95 }
