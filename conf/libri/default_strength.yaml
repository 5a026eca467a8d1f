# Whether the strength that `enhance` takes by default harms either recogniser.
include: pretrained.yaml
title: Our denoisers at their default strength
frontends: [robust-v2, robust-stream]
strengths: [0.75]
