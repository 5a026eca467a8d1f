# Only departures from the defaults; docs/recipes.md lists every option.
format_version: 1
include: ../../experiment/tuning.yaml
title: Synthetic digits in generated noise
description: >
  **All audio here is synthetic**: connected digits in eSpeak NG voices, tested on voices that
  training never heard. It shows the toolkit at work, and says little about real speech. The
  back-end is the kind that Stouten et al.'s `mbfe` was made for: a GMM/HMM, trained on clean speech,
  with cepstral mean normalisation. `mfcc-cmvn` shows how much variance normalisation gains alone.
conditions:
  - noises: [pink, babble, engine]
    snrs: [0, 10]
frontends: [plain-mfcc, mfcc-cmvn.yaml, mbfe, robust-v2]
backends: [gmm]
input: {normalize: cmn}
alignment:
  monophone: {gaussians: 300, iterations: 12, realign: [1, 2, 3, 4, 6, 8, 10]}
  tree: {pdfs: 150}
  triphone: {gaussians: 800, iterations: 8, realign: [4]}
gmm: {gaussians: 800}
dnn: {units: 256, epochs: 6}
# All digits are equally likely, so the LM weight and the penalty do the same, and only one is tuned.
tuning:
  gmm_weights: [20]
  dnn_weights: [15]
  penalties: [-6, -4, -2, -0.5, 1, 2.5, 4.5, 7]
  variance_floors: [0, 0.25, 0.5, 0.8, 1.2, 1.8]
