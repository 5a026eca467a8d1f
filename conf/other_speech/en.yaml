# Tuning hears other speakers, other rooms and only the first half of each noise.
format_version: 1
title: Denoisers on English that is not LibriSpeech
description: >
  Volunteers at their own microphones, some in noise of their own, and children and adults who
  learn English. One of six everyday noises is added to each utterance, and the rooms are three
  measured ones. `gsm` is coded at 8 kHz. The recognisers are used as they are published.
recognizers: [facebook/wav2vec2-base-960h, openai/whisper-tiny]
recognizer_precision: auto
frontends: [robust-v2, robust-v3, ul-unas, deepfilternet]
strengths: [0.25, 0.5, 0.75, 1]
rooms:
  - name: distant
    responses: [air_binaural_booth_*, air_binaural_office_*, air_binaural_lecture_*]
  - name: training-room
    responses: [air_binaural_meeting_*, air_binaural_stairway_*]
conditions:
  - {noises: [highway, crowd, restaurant, street, airport, train], pooled: true, snrs: [5], span: [0.5, 1]}
  - {noises: [highway, crowd, restaurant, street, airport, train], pooled: true, snrs: [10], span: [0.5, 1], room: distant}
  - {noises: [highway, crowd, restaurant, street, airport, train], pooled: true, snrs: [10], span: [0.5, 1], codec: gsm}
dev_conditions:
  - {noises: [highway, crowd, restaurant, street, airport, train], pooled: true, snrs: [5], span: [0, 0.5]}
  - {noises: [highway, crowd, restaurant, street, airport, train], pooled: true, snrs: [10], span: [0, 0.5], room: training-room}
  - {noises: [highway, crowd, restaurant, street, airport, train], pooled: true, snrs: [10], span: [0, 0.5], codec: gsm}
targets:
  - title: Fewer errors than robust-v2, degraded sets
    system: robust-v3
    baselines: robust-v2
    within: {condition: pooled_*}
  - title: 12% in noise
    system: robust-v3
    baselines: robust-v2
    within: {backend: facebook/*, condition: pooled_5dB}
    reduction: 12
  - title: 12% in rooms
    system: robust-v3
    baselines: robust-v2
    within: {backend: facebook/*, condition: "*distant"}
    reduction: 12
  - title: 10% against the best peer, degraded sets
    system: robust-v3
    baselines: [ul-unas, deepfilternet]
    within: {backend: facebook/*, condition: pooled_*}
    reduction: 10
  - title: 12% without loops, degraded sets
    system: robust-v3
    baselines: none
    within: {backend: "*whisper-tiny", condition: pooled_*}
    reduction: 12
    without_loops: true
  - title: 5% without loops, degraded sets
    system: robust-v3
    baselines: none
    within: {backend: "*whisper-base", condition: pooled_*}
    reduction: 5
    without_loops: true
  - title: No significant harm as recorded
    system: robust-v3
    baselines: none
    within: {condition: clean}
    harmless: true
