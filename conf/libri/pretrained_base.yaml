# Whether a larger Whisper answers as the smallest does.
include: pretrained.yaml
setup: whisper-base
title: A spot check on whisper-base
description: Two neural denoisers of the run above, in its loudest noise.
recognizers: [openai/whisper-base]
frontends: [robust-v2, "frontbench.peers:gtcrn"]
conditions:
  - {noises: [highway, crowd, restaurant, street, airport, train], pooled: true, snrs: [0], span: [0.5, 1]}
dev_conditions:
  - {noises: [highway, crowd, restaurant, street, airport, train], pooled: true, snrs: [0], span: [0, 0.5]}
