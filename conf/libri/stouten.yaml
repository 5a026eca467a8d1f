# Stouten et al.'s features and kind of back-end, on Aurora-4's fourteen test sets and on four harder
# ones. The SNRs were set with the baseline alone; ablation/stouten-snrs.yaml repeats that.
include: conditions.yaml
setup: stouten
title: LibriSpeech in Aurora-4's conditions, GMM/HMM with MIDA
description: >
  **A stand-in for Aurora-4**: LibriSpeech, with the features and the kind of back-end of Stouten et
  al. The tree has 1,200 tied states where theirs has 4,961, and serves both kinds of training.
  Tuning and multi-condition training hear other recordings of noise than Aurora's.
training_margin: 0.35
session_channel: speaker
conditions:
  - {group: A padded, margin: 0.35}
  - {group: B padded, noises: [aurora-car], snr_range: [15, 25], extend_band: true, margin: 0.35, part: [1, 6]}
  - {group: B padded, noises: [crowd], snr_range: [9, 19], span: [0.5, 1], margin: 0.35, part: [2, 6]}
  - {group: B padded, noises: [aurora-restaurant], snr_range: [7, 17], extend_band: true, margin: 0.35, part: [3, 6]}
  - {group: B padded, noises: [aurora-street], snr_range: [4, 14], extend_band: true, margin: 0.35, part: [4, 6]}
  - {group: B padded, noises: [aurora-airport], snr_range: [8, 18], extend_band: true, margin: 0.35, part: [5, 6]}
  - {group: B padded, noises: [aurora-train], snr_range: [2, 12], extend_band: true, margin: 0.35, part: [6, 6]}
  - {group: C padded, margin: 0.35, part: [1, 4], room: second-mic, room_by: speaker}
  - {group: D padded, noises: [aurora-car], snr_range: [15, 25], extend_band: true, margin: 0.35, part: [1, 6], room: second-mic, room_by: speaker}
  - {group: D padded, noises: [crowd], snr_range: [9, 19], span: [0.5, 1], margin: 0.35, part: [2, 6], room: second-mic, room_by: speaker}
  - {group: D padded, noises: [aurora-restaurant], snr_range: [7, 17], extend_band: true, margin: 0.35, part: [3, 6], room: second-mic, room_by: speaker}
  - {group: D padded, noises: [aurora-street], snr_range: [4, 14], extend_band: true, margin: 0.35, part: [4, 6], room: second-mic, room_by: speaker}
  - {group: D padded, noises: [aurora-airport], snr_range: [8, 18], extend_band: true, margin: 0.35, part: [5, 6], room: second-mic, room_by: speaker}
  - {group: D padded, noises: [aurora-train], snr_range: [2, 12], extend_band: true, margin: 0.35, part: [6, 6], room: second-mic, room_by: speaker}
  # Harder: no lead-in, six noises in one session, and another microphone for each utterance.
  - {group: A, part: [1, 4]}
  - {group: B, noises: [highway, crowd, restaurant, street, airport, train], pooled: true, snr_range: [5, 15], span: [0.5, 1], part: [1, 4]}
  - {group: C, room: second-mic, part: [1, 4]}
  - {group: D, noises: [highway, crowd, restaurant, street, airport, train], pooled: true, snr_range: [5, 15], span: [0.5, 1], part: [1, 4], room: second-mic}
multi_condition:
  - {noises: [highway, crowd, restaurant, street, airport, train], snr_range: [10, 20], span: [0, 0.5]}
  - {room: training-mic, room_by: speaker}
  - {noises: [highway, crowd, restaurant, street, airport, train], snr_range: [10, 20], span: [0, 0.5], room: training-mic, room_by: speaker}
dev_conditions:
  - {noises: [highway, crowd, restaurant, street, airport, train], snr_range: [10, 20], span: [0, 0.5], margin: 0.35}
  - {noises: [highway, crowd, restaurant, street, airport, train], snr_range: [10, 20], span: [0, 0.5], margin: 0.35, room: training-mic, room_by: speaker}
frontends: [../stouten/mida.yaml, ../stouten/v2/afe.yaml, paper/mbfe, paper/conv-mbfe, ../stouten/v2/conv-mbfe.yaml]
baseline: mida
backends: [gmm]
train: [clean, multi]
only:
  - {train: clean}
  - {frontend: [mida, afe, "paper_*"]}
input: {normalize: cmn, deltas: 2, projection: mida, projected_dim: 39}
# The shared alignments are two frames early for smoothed features, so each GMM makes its own.
gmm: {gaussians: 6000, iterations: 10, realign: [5]}
search: {beam: 11, max_active: 1000, rescore: false}
tuning:
  gmm_weights: [7, 9, 11, 14, 18, 23]
  penalties: [-5, -3, -1, 1, 3, 5]
  variance_floors: []
stand_ins: [babble=crowd]
tables: [../tables/stouten1-libri.yaml, ../tables/stouten1-pooled.yaml]
