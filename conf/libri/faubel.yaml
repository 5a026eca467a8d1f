# Faubel et al.'s features and kind of back-end, at their three SNRs.
include: recogniser.yaml
setup: faubel
title: LibriSpeech in Faubel's conditions
description: >
  **A stand-in for MC-WSJ-AV**: each utterance has one of the six everyday noises. A GMM/HMM on
  spliced cepstra with LDA decodes twice, the second time with unsupervised fMLLR.
conditions:
  - {noises: [highway, crowd, restaurant, street, airport, train], pooled: true, snrs: [10, 15, 20], span: [0.5, 1]}
dev_conditions:
  - {noises: [highway, crowd, restaurant, street, airport, train], pooled: true, snr_range: [10, 20], span: [0, 0.5]}
frontends: [plain-mfcc, paper/std-pf, paper/pa-pf, std-pf, pa-pf]
backends: [gmm]
passes: 2
adaptive_rounds: 0
input: {deltas: 0, splice: 7, projection: lda, projected_dim: 42}
gmm: {gaussians: 6000, iterations: 10, realign: []}
search: {rescore: true}
tables: [../tables/faubel1-claims.yaml]
