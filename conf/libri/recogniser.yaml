# A recogniser for five hours of read speech that trains in minutes on one core.
format_version: 1
include: ../../frontbench/experiment/tuning.yaml
alignment:
  monophone: {gaussians: 1000}
  tree: {pdfs: 1200}
  triphone: {gaussians: 8000}
input: {deltas: 0}
dnn:
  architecture: tdnn
  context: 2
  context_step: 1
  layers: 6
  units: 256
  input_dropout: 0
  dropout: 0.03
  epochs: 4
  batch_size: 2048
  learning_rate: 0.012
# The network's best point lies near the middle of this grid, so one search there is enough.
search: {beam: 11, max_active: 1000, rescore: false}
tuning:
  dnn_weights: [0.7, 0.85, 1, 1.2, 1.45, 1.75]
  penalties: [-1, 0, 1, 2, 3]
