# Ganapathy, section 4.
format_version: 1
title: Language identification on RATS
frontends:
  [plain-mfcc, ganapathy/mva.yaml, pncc, ganapathy/paper_arma-v2-cepstra.yaml,
   ganapathy/arma-cepstra.yaml]
durations: [120, 30, 10]
gaussians: 1024
ivector_dim: 300
hidden_units: 2000
