preset: spread/batpal
description: A team that is told its victim and trains against one frozen attacker. Name it in batpal.saved.
# Without batpal.saved, the attacker is an ACT trained against the reference team.
batpal: { types: 1, attackers: fixed, stealth: [0], belief: { source: perfect } }
