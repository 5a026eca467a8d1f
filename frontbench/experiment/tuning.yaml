# How the recipes and `frontbench compare` tune every system: on the development speakers, clean and
# in noises that no test set has, over the same grid for all.
format_version: 1
dev_conditions:
  - noises: [generated-babble, generated-hiss, generated-rumble]
    snr_range: [0, 15]
tuning:
  gmm_weights: [8, 11, 15, 20, 27, 36]
  dnn_weights: [4, 5.5, 7.5, 10, 13, 17]
  penalties: [-2, 0, 2, 4, 7]
  variance_floors: [0, 0.1, 0.25, 0.5, 0.8]
search: {decoder: lattice, max_active: 2500}
