# Tuning hears only the first half of each noise, and other rooms.
format_version: 1
title: Denoisers in front of wav2vec2 and Whisper
description: >
  Real read speech, with one of six everyday noises added to each utterance, and with the impulse
  responses of three measured rooms. The recognisers are used as they are published.
recognizers: [facebook/wav2vec2-base-960h, openai/whisper-tiny]
recognizer_precision: auto
normalizer: whisper
frontends:
  [postfilt, conv-mbfe, pa-pf, robust, robust-v2, robust-stream, "frontbench.peers:gtcrn",
   "frontbench.peers:rnnoise", "frontbench.peers:noisereduce"]
strengths: [0.25, 0.5, 0.75, 1]
rooms:
  - name: distant
    responses: [air_binaural_booth_*, air_binaural_office_*, air_binaural_lecture_*]
  - name: training-room
    responses: [air_binaural_meeting_*, air_binaural_stairway_*]
conditions:
  - {noises: [highway, crowd, restaurant, street, airport, train], pooled: true, snrs: [0, 10], span: [0.5, 1]}
  - {room: distant}
  - {noises: [highway, crowd, restaurant, street, airport, train], pooled: true, snrs: [5], span: [0.5, 1], room: distant}
dev_conditions:
  - {noises: [highway, crowd, restaurant, street, airport, train], pooled: true, snrs: [0, 10], span: [0, 0.5]}
  - {room: training-room}
  - {noises: [highway, crowd, restaurant, street, airport, train], pooled: true, snrs: [5], span: [0, 0.5], room: training-room}
