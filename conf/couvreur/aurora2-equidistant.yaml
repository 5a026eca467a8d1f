# In the paper's table 1, either noise alone does the same harm at the same SNR. By equation 17 that
# puts the located noise about 1 m from the first microphone.
include: ../aurora2.yaml
setup: equidistant
title: Aurora-2 digits at two simulated microphones
description: >
  The paper's distances are lost. Here the talker is 1.0 and 1.5 m from the microphones and the
  located noise 1.0 m from both, so one unmixing vector can cancel both noises.
array: {scene: {label: equidistant, noise_distances: [1.0, 1.0]}}
tables:
  [../tables/couvreur1.yaml, ../tables/couvreur2.yaml, ../tables/couvreur-receivers.yaml,
   ../tables/couvreur-ours.yaml, ../tables/couvreur-delay-and-sum.yaml]
