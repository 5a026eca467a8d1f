# Whether a larger Whisper answers as the smallest does.
include: en.yaml
setup: whisper-base
title: A spot check on whisper-base
description: robust-v3 in the conditions of the run above.
recognizers: [openai/whisper-base]
frontends: [robust-v3]
