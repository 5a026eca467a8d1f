# How high robust-v2's floor should be, on development speakers, noise and rooms.
include: conditions.yaml
title: The floor of robust-v2
evaluate: dev
frontends:
  [robust-v2, ../ablation/robust-v2-floor-26.yaml, ../ablation/robust-v2-floor-20.yaml]
baseline: robust-v2
conditions:
  - {group: B, noises: [highway, crowd, restaurant, street, airport, train], pooled: true, snr_range: [5, 15], span: [0, 0.5]}
  - {group: D, noises: [highway, crowd, restaurant, street, airport, train], pooled: true, snr_range: [5, 15], span: [0, 0.5], room: training-mic}
  - {group: E, room: training-room}
  - {group: E, noises: [highway, crowd, restaurant, street, airport, train], pooled: true, snr_range: [5, 15], span: [0, 0.5], room: training-room}
