# For choosing settings without touching the test speakers or the NOISEX noises:
#   ./run.sh an4 --config conf/an4_dev.yaml --noise-dir EVERYDAY_NOISE --exp-dir exp/an4_dev
format_version: 1
title: AN4 development speakers in everyday noise
description: Held-out training speakers of CMU AN4, with the first half of each noise recording.
evaluate: dev
conditions:
  - noises: [airport, highway, restaurant, train]
    snrs: [3, 9]
    span: [0, 0.5]
frontends: [plain-fbank, plain-mfcc]
