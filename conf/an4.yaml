# Only departures from the defaults; docs/recipes.md lists every option.
format_version: 1
include: an4_tuning.yaml
title: AN4 in NOISEX-92 noise
description: >
  Real speech from CMU AN4, decoded with the corpus's flat unigram model. Noise from NOISEX-92 is
  added at SNRs set by the ITU-T P.56 active speech level.
conditions:
  - noises: [factory1, babble, pink, leopard]
    snrs: [0, 6, 12]
  - noises: [factory1, babble, pink, leopard]
    snrs: [6]
    channel: second-mic
frontends: [plain-mfcc, mbfe, robust, robust-v2]
