# In the paper's table 1, either noise alone does the same harm at the same SNR. By equation 17 that
# puts the located noise about 1 m from the first microphone.
include: ../an4_two_mic.yaml
setup: equidistant
title: AN4 at two simulated microphones
description: >
  **A stand-in for Aurora-2**: CMU AN4 at 8 kHz in a simulated free field. The talker is 1.0 and
  1.5 m from the microphones, babble is 1.0 m from both, and airport noise reaches both alike, so one
  unmixing vector can cancel both noises. Waveforms are mixed, as in the paper's equations 17 and 18.
  A network trained on clean speech serves every row.
array: {scene: {label: equidistant, noise_distances: [1.0, 1.0]}}
tables: [../tables/couvreur1.yaml, ../tables/couvreur2.yaml, ../tables/couvreur-receivers.yaml]
