# Faubel et al.'s features, noises, SNRs and kind of back-end.
include: recogniser.yaml
setup: faubel
title: LibriSpeech in Faubel's conditions
description: >
  **A stand-in for MC-WSJ-AV**: LibriSpeech in NOISEX-92 noise, with buccaneer1 for the destroyer's
  engine room. A GMM/HMM on spliced cepstra with LDA decodes twice, the second time with unsupervised
  fMLLR. Each noise has its own quarter of the utterances, at all three SNRs.
conditions:
  - {noises: [factory2], snrs: [10, 15, 20], part: [1, 4]}
  - {noises: [destroyerops], snrs: [10, 15, 20], part: [2, 4]}
  # Like the paper's engine room, it is steady and costs the baseline most. Leopard costs it least.
  - {noises: [buccaneer1], snrs: [10, 15, 20], part: [3, 4]}
  - {noises: [highway, crowd, restaurant, street, airport, train], pooled: true, snrs: [10, 15, 20], span: [0.5, 1], part: [4, 4]}
dev_conditions:
  - {noises: [highway, crowd, restaurant, street, airport, train], pooled: true, snr_range: [10, 20], span: [0, 0.5]}
frontends: [plain-mfcc, paper/pa-pf, paper/std-pf]
backends: [gmm]
passes: 2
adaptive_rounds: 0
input: {deltas: 0, splice: 7, projection: lda, projected_dim: 42}
gmm: {gaussians: 6000, iterations: 10, realign: []}
search: {max_active: 600, rescore: true}
tuning:
  gmm_weights: [7, 9, 11, 13, 16, 19, 23]
  penalties: [-6, -4, -2, 0, 2, 4, 6]
  variance_floors: []
tables: [../tables/faubel1.yaml, ../tables/faubel1-everyday.yaml]
stand_ins: [destroyerengine=buccaneer1]
