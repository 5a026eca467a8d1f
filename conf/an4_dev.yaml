# For choosing settings without touching the test speakers or the NOISEX noises.
format_version: 1
include: an4_tuning.yaml
title: AN4 development speakers in everyday noise
description: >
  What each of our own design choices earns, on held-out training speakers of CMU AN4 and the first
  half of each noise. The defaults were chosen on this data, so it flatters them.
evaluate: dev
conditions:
  - noises: [airport, highway, restaurant, train]
    snrs: [3, 9]
    span: [0, 0.5]
frontends:
  [plain-mfcc, robust, ablation/robust-network-only.yaml, ablation/robust-floor-only.yaml,
   arma-spectrogram, ablation/arma-no-floor.yaml, ablation/arma-no-floor-yule-walker.yaml,
   ablation/ar-no-floor.yaml, mbfe, ablation/mbfe-smoothed.yaml, std-pf, pa-pf,
   ablation/pa-pf-untracked.yaml, ablation/pa-pf-as-printed.yaml]
