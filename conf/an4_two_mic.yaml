# The recipe's first two scenes, in couvreur/, start from this file.
include: aurora2.yaml
title: AN4 at two simulated microphones, with the located noise nearer to the second
description: >
  **A stand-in for Aurora-2**, in the harder scene. The babble is 2.0 and 1.2 m from the microphones,
  so the two noises reach them in different proportions, and no unmixing vector cancels both.
array: {scene: {span: [0.5, 1]}, snrs: [10, 0]}
# All words are equally likely, so the weight and the penalty would do the same.
tuning: {dnn_weights: [4], penalties: [-3, -1.5, 0, 1.5, 3, 5]}
