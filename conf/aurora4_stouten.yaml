# Stouten et al., section 3. Gaussians are not shared between states, as the paper's are.
include: aurora4.yaml
title: Aurora-4, GMM/HMM with MIDA and bigram
language_model: bigram
setup: stouten
frontends:
  [stouten/mida.yaml, stouten/v2/afe.yaml, paper/mbfe, paper/conv-mbfe, stouten/v2/mbfe.yaml,
   stouten/v2/conv-mbfe.yaml]
baseline: mida
backends: [gmm]
train: [clean, multi]
input: {normalize: cmn, projection: mida, projected_dim: 39}
tables: [tables/stouten1.yaml]
