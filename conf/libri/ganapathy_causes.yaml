# What keeps Ganapathy's printed model from helping: one change to it at a time.
include: ganapathy.yaml
title: Changes to the printed ARMA model
description: LibriSpeech's development speakers, in the first half of each noise.
evaluate: dev
conditions:
  - {noises: [highway, crowd, restaurant, street, airport, train], pooled: true, snr_range: [5, 15], span: [0, 0.5]}
frontends:
  [plain-fbank, paper/ar-spectrogram, paper/arma-spectrogram, ../ablation/paper-arma-cepstra.yaml,
   ../ablation/paper-arma-floored.yaml, ../ablation/paper-arma-overlapped.yaml,
   ../ablation/paper-arma-with-gain.yaml, arma-spectrogram]
baseline: paper_arma-spectrogram
tables: []
