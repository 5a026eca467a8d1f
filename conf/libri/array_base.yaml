# Whether a larger Whisper answers as the smallest does.
include: array.yaml
setup: whisper-base
recognizers: [openai/whisper-base]
frontends: [robust-v2, robust-array]
conditions:
  - {simulated: {microphones: 4}, noises: [highway, crowd, restaurant, street, airport, train], pooled: true, snrs: [5], span: [0.5, 1]}
