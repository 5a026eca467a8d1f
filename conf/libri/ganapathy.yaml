# Ganapathy's front-ends under the default run's network, on Aurora-4's four groups of test sets.
include: conditions.yaml
title: LibriSpeech in Aurora-4's conditions, TDNN
description: >
  **A stand-in for Aurora-4**, with the features of Ganapathy's table 1 and clean training. The
  network is a small TDNN trained on five hours, where the paper's is a large perceptron on fifteen.
conditions:
  - {group: B, noises: [highway, crowd, restaurant, street, airport, train], pooled: true, snr_range: [5, 15], span: [0.5, 1]}
  - {group: C, room: second-mic}
  - {group: D, noises: [highway, crowd, restaurant, street, airport, train], pooled: true, snr_range: [5, 15], span: [0.5, 1], room: second-mic}
frontends:
  [plain-fbank, ../ganapathy/etsi.yaml, ../ganapathy/pnfbe.yaml, paper/ar-spectrogram-v2,
   paper/arma-spectrogram-v2]
baseline: plain-fbank
tables: [../tables/ganapathy1-pooled.yaml]
tuning:
  dnn_weights: [0.6, 0.7, 0.85, 1, 1.2, 1.45, 1.75, 2.1]
  penalties: [-2, -1, 0, 1, 2, 3]
