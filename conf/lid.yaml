# Sizes for about half an hour of speech.
include: lid_paper.yaml
title: Language identification on simulated radio channels
description: >
  **A stand-in for RATS**: the channels are simulated, and the models are small. If each language
  comes from its own corpus, a classifier can learn the recording conditions or the word list
  instead of the language, and these figures then say little about language identification.
durations: [5, 2]
gaussians: 64
ivector_dim: 60
hidden_units: 200
