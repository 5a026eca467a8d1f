# Whether a larger Whisper answers as the smallest does.
include: en.yaml
setup: whisper-base
title: A spot check on whisper-base
description: Our denoisers of the run above.
recognizers: [openai/whisper-base]
frontends: [robust-v2, robust-v3]
