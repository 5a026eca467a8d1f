# Stouten et al.'s features and kind of back-end, on Aurora-4's four groups of test sets.
include: conditions.yaml
setup: stouten
title: LibriSpeech in Aurora-4's conditions, GMM/HMM with MIDA
description: >
  **A stand-in for Aurora-4**, with the features and the kind of back-end of Stouten et al. The tree
  has 1,200 tied states where theirs has 4,961, and serves both kinds of training. Each noisy set
  draws on all six noises, so a session hears them all, where theirs has one.
conditions:
  - {group: B, noises: [highway, crowd, restaurant, street, airport, train], pooled: true, snr_range: [5, 15], span: [0.5, 1]}
  - {group: C, room: second-mic}
  - {group: D, noises: [highway, crowd, restaurant, street, airport, train], pooled: true, snr_range: [5, 15], span: [0.5, 1], room: second-mic}
dev_conditions:
  - {noises: [highway, crowd, restaurant, street, airport, train], pooled: true, snr_range: [5, 15], span: [0, 0.5]}
  - {noises: [highway, crowd, restaurant, street, airport, train], pooled: true, snr_range: [5, 15], span: [0, 0.5], room: training-mic}
frontends: [../stouten/mida.yaml, ../stouten/afe.yaml, paper/mbfe, paper/conv-mbfe, ../stouten/conv-mbfe.yaml]
baseline: mida
backends: [gmm]
train: [clean, multi]
only:
  - {train: clean}
  - {frontend: [afe, paper_conv-mbfe]}
input: {normalize: cmn, deltas: 2, projection: mida, projected_dim: 39}
gmm: {gaussians: 6000, iterations: 10, realign: []}
search: {rescore: true}
tables: [../tables/stouten1-pooled.yaml]
