# A part of en.yaml, which can go on in the same folder.
include: en.yaml
title: Our denoisers on English that is not LibriSpeech
recognizers: [facebook/wav2vec2-base-960h]
frontends: [robust-v2, robust-v3]
