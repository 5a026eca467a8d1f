include: aurora2.yaml
title: AN4 at two simulated microphones
description: >
  **A stand-in for Aurora-2**: CMU AN4 at 8 kHz in a simulated free field, with babble from one
  place and airport noise alike at both microphones. One network, trained on clean speech, serves
  every row. Delay-and-sum is told where the talker is.
array: {scene: {span: [0.5, 1]}}
