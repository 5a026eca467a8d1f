# The trained denoisers under the default run's network, with one set of pooled noises a group.
include: conditions.yaml
title: Trained denoisers in Aurora-4's conditions, and in rooms
description: >
  LibriSpeech with a closed 5,000-word vocabulary. Group A is clean. In B each utterance has one of
  six everyday noises at 5 to 15 dB. C is heard through a second microphone, and D has that and the
  noises. E is distant speech in three rooms, with and without noise.
conditions:
  - {group: B, noises: [highway, crowd, restaurant, street, airport, train], pooled: true, snr_range: [5, 15], span: [0.5, 1]}
  - {group: C, room: second-mic}
  - {group: D, noises: [highway, crowd, restaurant, street, airport, train], pooled: true, snr_range: [5, 15], span: [0.5, 1], room: second-mic}
  - {group: E, room: distant}
  - {group: E, noises: [highway, crowd, restaurant, street, airport, train], pooled: true, snr_range: [5, 15], span: [0.5, 1], room: distant}
frontends:
  [plain-fbank, plain-mfcc, robust-v2, robust-v3, robust-stream, "frontbench.denoised:Gtcrn",
   "frontbench.denoised:Rnnoise"]
baseline: plain-fbank
