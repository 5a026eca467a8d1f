# What each noise of stouten.yaml costs the baseline on the development speakers. Aurora-4's 5 to 15 dB
# is shifted for each, until it adds about as many points of WER as in Stouten et al.'s table 1.
include: ../libri/stouten.yaml
title: The SNRs of the stand-in for Stouten et al.
setup: stouten-snrs
evaluate: dev
conditions:
  - {margin: 0.35}
  - {noises: [aurora-car], snr_range: [15, 25], extend_band: true, margin: 0.35}
  - {noises: [crowd], snr_range: [9, 19], span: [0.5, 1], margin: 0.35}
  - {noises: [aurora-restaurant], snr_range: [7, 17], extend_band: true, margin: 0.35}
  - {noises: [aurora-street], snr_range: [4, 14], extend_band: true, margin: 0.35}
  - {noises: [aurora-airport], snr_range: [8, 18], extend_band: true, margin: 0.35}
  - {noises: [aurora-train], snr_range: [2, 12], extend_band: true, margin: 0.35}
frontends: [../stouten/mida.yaml]
train: [clean]
tables: []
