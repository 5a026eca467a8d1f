format_version: 1
title: All of test-clean, as it is
description: >
  A check of how we run and score pretrained recognisers. **The models' cards** give 3.4% for
  wav2vec2-base-960h and about 7.5% for whisper-tiny.
recognizers: [facebook/wav2vec2-base-960h, openai/whisper-tiny]
recognizer_precision: auto
normalizer: whisper
frontends: [none]
