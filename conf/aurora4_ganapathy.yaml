# Ganapathy, section 3. The network starts from random weights, not from the paper's RBMs.
include: aurora4.yaml
setup: ganapathy
title: Aurora-4, DNN and trigram
frontends:
  [plain-fbank, ganapathy/etsi.yaml, ganapathy/pnfbe.yaml, paper/ar-spectrogram-v2,
   paper/arma-spectrogram-v2, ar-spectrogram, arma-spectrogram]
baseline: plain-fbank
language_model: trigram
input: {deltas: 0}
dnn: {layers: 4, units: 1024, context: 10, context_step: 1, learning_rate: 0.001}
tables: [tables/ganapathy1.yaml]
