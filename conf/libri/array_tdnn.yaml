# libri_array's TDNN. It is trained on unprocessed speech, which favours no system.
include: array_scenes.yaml
setup: tdnn
frontends:
  [array/none.yaml, robust-v2, delay-and-sum, nara-wpe, robust-array,
   array/delay-and-sum-steered.yaml, array/robust-array-steered.yaml]
baseline: none
trained_on: none
# In noise, the first microphone alone does best with a heavy language model.
tuning:
  dnn_weights: [0.5, 0.6, 0.7, 0.85, 1, 1.2, 1.45, 1.75, 2.1, 2.5]
  penalties: [-3, -2, -1, 0, 1, 2, 3, 4, 5]
