# libri_array's TDNN. It is trained on unprocessed speech, which favours no system.
include: array_scenes.yaml
setup: tdnn
frontends:
  [array/none.yaml, robust-v2, delay-and-sum, nara-wpe, robust-array,
   array/delay-and-sum-steered.yaml, array/robust-array-steered.yaml]
baseline: none
trained_on: none
