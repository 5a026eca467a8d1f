# Whether the U-Net's training helps, on development speakers, noise and rooms. It needs
# PYTHONPATH=tools.
include: en.yaml
title: The U-Net against robust-v2, on development speech
evaluate: dev
recognizers: [facebook/wav2vec2-base-960h]
frontends: [robust-v2, "unet_frontend:UNetDenoiser"]
strengths: [0.75]
conditions:
  - {noises: [highway, crowd, restaurant, street, airport, train], pooled: true, snrs: [5], span: [0, 0.5]}
  - {noises: [highway, crowd, restaurant, street, airport, train], pooled: true, snrs: [10], span: [0, 0.5], room: training-room}
  - {noises: [highway, crowd, restaurant, street, airport, train], pooled: true, snrs: [10], span: [0, 0.5], codec: gsm}
