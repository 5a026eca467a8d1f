# The design of ogi_numbers.yaml, with models small enough for four training speakers.
include: ogi_numbers.yaml
title: FSDD digit strings in NOISEX-92 noise
description: >
  **A stand-in for OGI Numbers**: real digits from the Free Spoken Digit Dataset, joined into
  strings with generated pauses. Each of three folds trains on four speakers and tests on the other two.
alignment:
  monophone: {gaussians: 200, iterations: 12, realign: [1, 2, 3, 4, 6, 8, 10]}
  tree: {pdfs: 100}
  triphone: {gaussians: 300, iterations: 8, realign: [4]}
gmm: {gaussians: 400, iterations: 10, realign: []}
# All digits are equally likely, so the LM weight and the penalty do the same, and only one is tuned.
# The penalties span less than twice the lattice's beam, beyond which rescoring changes nothing.
tuning:
  gmm_weights: [20]
  penalties: [-4, -2.5, -1, 0, 1, 2.5, 4.5, 7, 10]
  variance_floors: [0, 0.1, 0.25, 0.5, 0.8, 1.2]
