preset: hvac/qmix-batpal
description: The learner of hvac/qmix-batpal without adversary types, as its baseline.
batpal: null
