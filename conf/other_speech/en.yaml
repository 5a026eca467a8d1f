# Tuning hears other speakers, other rooms and only the first half of each noise.
format_version: 1
title: Denoisers on English that is not LibriSpeech
description: >
  Volunteers at their own microphones, some in noise of their own, and children and adults who
  learn English. One of six everyday noises is added to each utterance, and the rooms are three
  measured ones. `gsm` is coded at 8 kHz. The recognisers are used as they are published.
recognizers: [facebook/wav2vec2-base-960h, openai/whisper-tiny]
recognizer_precision: auto
frontends: [robust-v2, ul-unas, deepfilternet]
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
