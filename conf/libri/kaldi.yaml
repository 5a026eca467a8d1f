# Kaldi's GMM/HMM beside ours, for tools/kaldi_cross_check.py. Both toolkits get these sizes,
# schedules, beams and grid. The noises are pooled into one set.
include: conditions.yaml
title: Kaldi's GMM/HMM beside ours
description: >
  LibriSpeech with a closed 5,000-word vocabulary, and clean training. In the noisy set each
  utterance has one of six everyday noises at 5 to 15 dB.
conditions:
  - {group: B, noises: [highway, crowd, restaurant, street, airport, train], pooled: true, snr_range: [5, 15], span: [0.5, 1]}
frontends: [plain-mfcc, conv-mbfe, robust-v2]
baseline: plain-mfcc
backends: [gmm]
input: {normalize: cmvn, deltas: 2}
alignment:
  triphone: {iterations: 10, realign: [5]}
gmm: {gaussians: 8000, iterations: 12, realign: [6]}
search: {rescore: true}
tuning:
  gmm_weights: [8, 11, 14, 18, 23]
  penalties: [-5, -2.5, 0, 2.5, 5]
  variance_floors: []
