# What the five other languages share. Their 25 or so development clips cannot choose a strength.
include: en.yaml
description: >
  Volunteers at their own microphones, some in noise of their own. One of six everyday noises is
  added to each utterance. The recogniser is used as it is published, and is told the language.
  robust-v3 runs at its default strength.
recognizers: [openai/whisper-base]
frontends: [robust-v3]
strengths: [0.75]
conditions:
  - {noises: [highway, crowd, restaurant, street, airport, train], pooled: true, snrs: [5], span: [0.5, 1]}
dev_conditions: []
