# The default run of libri_aurora.
include: conditions.yaml
title: LibriSpeech in Aurora-4's conditions, and in rooms
description: >
  Real read speech with a closed 5,000-word vocabulary. Group A is clean. B has each of six everyday
  noises at 5 to 15 dB. C is heard through a second microphone, and D has that and the noises. E is
  distant speech in three rooms, with and without noise. Noises and measured impulse responses
  are applied to the recordings, so nobody here speaks up against the noise.
frontends: [plain-fbank, plain-mfcc, conv-mbfe, arma-spectrogram, robust, robust-v2]
baseline: plain-fbank
training_speeds: [0.9, 1.1]
dnn: {epochs: 3}
tuning:
  dnn_weights: [0.6, 0.7, 0.85, 1, 1.2, 1.45, 1.75, 2.1]
  penalties: [-2, -1, 0, 1, 2, 3]
