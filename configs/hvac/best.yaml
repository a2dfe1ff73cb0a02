preset: hvac/qmix-batpal
description: The best team trained only in Tucson, over climates, seasons and a hijacked zone.
