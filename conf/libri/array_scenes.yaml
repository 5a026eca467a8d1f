# What the three configs of libri_array share. Tuning hears other speakers, other rooms and only the
# first half of each noise.
include: recogniser.yaml
title: Microphone arrays in front of three kinds of recogniser
description: >
  Real read speech, but **no real array recording**. The sets named `2mic`, `4mic` and `8mic` are
  simulated: AV16.3's circle in a random shoebox room, with errors in its gains and positions, and
  self-noise. Recorded noises play from four places or as a diffuse field. `distant_array` has the
  measured two-channel responses of three Aachen rooms, with noise played through those of other
  positions. Simulation flatters beamformers: its sources are points, its air is still, and
  nobody speaks up against the noise. `none` and robust-v2 hear the first microphone. Only the
  `steered` systems know the geometry, and which of two talkers is wanted. `dnn` is our TDNN, one
  network for all systems, trained on clean speech.
rooms:
  - name: distant
    responses: [air_binaural_booth_*, air_binaural_office_*, air_binaural_lecture_*]
conditions:
  - {simulated: {microphones: 4}, noises: [highway, crowd, restaurant, street, airport, train], pooled: true, snrs: [5], span: [0.5, 1]}
  - {simulated: {microphones: 2}, noises: [highway, crowd, restaurant, street, airport, train], pooled: true, snrs: [5], span: [0.5, 1]}
  - {simulated: {microphones: 8}, noises: [highway, crowd, restaurant, street, airport, train], pooled: true, snrs: [5], span: [0.5, 1]}
  - {simulated: {microphones: 4, noise: diffuse}, noises: [highway, crowd, restaurant, street, airport, train], pooled: true, snrs: [5], span: [0.5, 1]}
  - {simulated: {microphones: 4, talker: walking}, noises: [highway, crowd, restaurant, street, airport, train], pooled: true, snrs: [5], span: [0.5, 1]}
  - {simulated: {microphones: 4, azimuth: 30, competing_snr: 0}}
  - {simulated: {microphones: 4, talker: close}}
  - {room: distant, all_channels: true, noises: [highway, crowd, restaurant, street, airport, train], pooled: true, snrs: [5], span: [0.5, 1]}
# The talker is where the steered systems listen, so that all systems are tuned on the same audio.
dev_conditions:
  - {simulated: {microphones: 4, azimuth: 30}, noises: [highway, crowd, restaurant, street, airport, train], pooled: true, snrs: [5], span: [0, 0.5]}
  - {simulated: {microphones: 4, azimuth: 30, noise: diffuse}, noises: [highway, crowd, restaurant, street, airport, train], pooled: true, snrs: [5], span: [0, 0.5]}
  - {simulated: {microphones: 4, azimuth: 30, talker: close}}
# The steered systems suit one scene. wav2vec2 and the TDNN skip some sets, to save time.
only:
  - {backend: openai/*, frontend: [none, robust-v2, delay-and-sum, nara-wpe, robust-array]}
  - {backend: [openai/*, dnn], condition: "*competing*"}
  - frontend: [none, robust-v2, delay-and-sum, nara-wpe, robust-array]
    condition: [4mic_located_5dB, 4mic_close, "*distant_array"]
  - backend: dnn
    frontend: [none, robust-v2, delay-and-sum, nara-wpe, robust-array]
    condition: 4mic_*
targets:
  - title: 55% with four microphones, located noise
    system: robust-array
    baselines: none
    within: {backend: "*tiny", condition: 4mic_located_5dB}
    reduction: 55
  - title: 55% with four microphones, all noises
    system: robust-array
    baselines: none
    within: {backend: "*tiny", condition: 4mic_*_5dB}
    reduction: 55
  - title: 25% with two measured microphones
    system: robust-array
    baselines: none
    within: {backend: "*tiny", condition: "*distant_array"}
    reduction: 25
  - title: Fewer errors than every baseline, in noise
    system: robust-array
    baselines: [none, robust-v2, delay-and-sum, nara-wpe]
    within: {condition: "*_5dB*"}
  - title: The same, steered, with a competing talker
    system: robust-array-steered
    baselines: [none, robust-v2, delay-and-sum, nara-wpe, delay-and-sum-steered]
  - title: No significant harm on clean close speech
    system: robust-array
    baselines: none
    within: {condition: 4mic_close}
    harmless: true
