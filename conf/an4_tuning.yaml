# AN4's language model is flat, so its weight acts as one more penalty: search the penalty alone.
format_version: 1
include: ../frontbench/experiment/tuning.yaml
tuning:
  gmm_weights: [11]
  dnn_weights: [10]
  penalties: [-4, -3, -2, -1, 0.5, 2, 4, 6.5, 9.5]
  variance_floors: [0, 0.1, 0.25, 0.5, 0.8, 1.2, 1.8]
