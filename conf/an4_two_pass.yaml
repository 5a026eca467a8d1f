# The design of mc_wsj_av.yaml, with models of AN4's size.
format_version: 1
include: an4_tuning.yaml
title: AN4 in Faubel's conditions
description: >
  **A stand-in for MC-WSJ-AV**: CMU AN4 in NOISEX-92 noise, with leopard for the destroyer's engine
  room. A GMM/HMM on spliced cepstra with LDA decodes twice, the second time with unsupervised fMLLR.
conditions:
  - noises: [factory2, destroyerops, leopard]
    snrs: [10, 15, 20]
frontends: [plain-mfcc, paper/std-pf, paper/pa-pf, std-pf, pa-pf]
backends: [gmm]
passes: 2
adaptive_rounds: 0
input: {deltas: 0, splice: 7, projection: lda, projected_dim: 42}
tables: [tables/faubel1.yaml]
stand_ins: [destroyerengine=leopard]
