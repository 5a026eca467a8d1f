# What the two setups of the aurora4 recipe share. The corpus supplies its own mixtures.
format_version: 1
include: ../frontbench/experiment/tuning.yaml
premixed: true
conditions:
  - noises: [car, babble, restaurant, street, airport, train]
    snr_range: [5, 15]
  - channel: second-mic
  - noises: [car, babble, restaurant, street, airport, train]
    snr_range: [5, 15]
    channel: second-mic
alignment:
  monophone: {gaussians: 1000}
  tree: {pdfs: 3000}
  triphone: {gaussians: 15000}
gmm: {gaussians: 21000, iterations: 20, realign: [7, 14]}
