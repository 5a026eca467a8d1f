# What the five other languages share.
include: en.yaml
description: >
  Volunteers at their own microphones, some in noise of their own. One of six everyday noises is
  added to each utterance. The recogniser is used as it is published, and is told the language.
recognizers: [openai/whisper-base]
frontends: [robust-v2, robust-v3]
conditions:
  - {noises: [highway, crowd, restaurant, street, airport, train], pooled: true, snrs: [5], span: [0.5, 1]}
dev_conditions:
  - {noises: [highway, crowd, restaurant, street, airport, train], pooled: true, snrs: [5], span: [0, 0.5]}
