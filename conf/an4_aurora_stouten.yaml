# Stouten et al.'s features and GMM/HMM on the same sets.
include: an4_aurora.yaml
title: AN4 in Aurora-4's conditions, GMM/HMM with MIDA
description: The same stand-in data, with the features and the kind of back-end of Stouten et al.
setup: stouten
frontends: [stouten/mida.yaml, stouten/afe.yaml, stouten/mbfe.yaml, stouten/conv-mbfe.yaml]
baseline: mida
backends: [gmm]
only: []
input: {normalize: cmn, projection: mida, projected_dim: 39}
tables: [tables/stouten1.yaml]
