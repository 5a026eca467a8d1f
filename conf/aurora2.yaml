# Couvreur and Ris, section 4. The paper's distances are lost, so these are ours.
# The recipe's first two scenes, in couvreur/, start from this file.
format_version: 1
include: ../frontbench/experiment/tuning.yaml
title: Aurora-2 digits, with the located noise nearer to the second microphone
description: >
  The harder scene: the two noises reach the microphones in different proportions, so no unmixing
  vector cancels both.
sampling_rate: 8000
array:
  scene: {located: babble, diffuse: airport, speech_distances: [1.0, 1.5], noise_distances: [2.0, 1.2]}
  snrs: [20, 15, 10, 5, 0, -5]
  receivers:
    [one-mic, delay-and-sum, paper_subband-ica, paper_negentropy-only, equal-priors, subband-ica,
     negentropy-only, oracle-geometry, oracle-wer]
frontends: [couvreur/mfcc.yaml]
baseline: one-mic
alignment: {tree: {pdfs: 1}, triphone: {gaussians: 1000, iterations: 6, realign: [3]}} # Monophones.
input: {normalize: none, deltas: 0, delta_energy: true}
dnn: {layers: 1, units: 600, context: 4, context_step: 1, epochs: 12}
tables: [tables/couvreur-unequal.yaml]
