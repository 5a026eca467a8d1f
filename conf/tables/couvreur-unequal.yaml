include: couvreur-receivers.yaml
title: The method beside its oracles, where no vector cancels both noises
description: ""
