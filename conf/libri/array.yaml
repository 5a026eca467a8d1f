# libri_array's pretrained recognisers. The strengths are robust-v2's best in libri_pretrained.
include: array_scenes.yaml
recognizers: [openai/whisper-tiny, facebook/wav2vec2-base-960h]
recognizer_precision: auto
normalizer: whisper
strengths: [0.25, 1]
frontends:
  [robust-v2, delay-and-sum, nara-wpe, robust-array, array/delay-and-sum-steered.yaml,
   array/robust-array-steered.yaml]
