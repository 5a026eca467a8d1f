# Faubel et al., section 4.
format_version: 1
include: ../frontbench/experiment/tuning.yaml
title: MC-WSJ-AV in NOISEX-92 noise
conditions:
  - noises: [factory2, destroyerops, destroyerengine]
    snrs: [10, 15, 20]
frontends: [plain-mfcc, paper/std-pf, paper/pa-pf, std-pf, pa-pf]
backends: [gmm]
passes: 2
adaptive_rounds: 0
language_model: trigram
input: {deltas: 0, splice: 7, projection: lda, projected_dim: 42}
alignment:
  monophone: {gaussians: 1000}
  tree: {pdfs: 1743}
  triphone: {gaussians: 15000}
gmm: {gaussians: 70308, iterations: 20, realign: [7, 14]}
tables: [tables/faubel1.yaml]
