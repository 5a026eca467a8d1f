# Aurora-4's fourteen test sets, built from AN4. Training hears only the first half of each noise.
format_version: 1
include: ../frontbench/experiment/tuning.yaml
title: AN4 in Aurora-4's conditions
description: >
  **A stand-in for Aurora-4**: CMU AN4 in the second halves of six everyday noises at 5 to 15 dB,
  as recorded and through a made-up second microphone. The network is the toolkit's small one.
conditions:
  - noises: [highway, crowd, restaurant, street, airport, train]
    snr_range: [5, 15]
    span: [0.5, 1]
  - channel: second-mic
  - noises: [highway, crowd, restaurant, street, airport, train]
    snr_range: [5, 15]
    span: [0.5, 1]
    channel: second-mic
multi_condition:
  - noises: [highway, crowd, restaurant, street, airport, train]
    snr_range: [10, 20]
    span: [0, 0.5]
  - channel: second-mic
  - noises: [highway, crowd, restaurant, street, airport, train]
    snr_range: [10, 20]
    span: [0, 0.5]
    channel: second-mic
frontends:
  [plain-fbank, plain-mfcc, postfilt, powerfilt, psil, mbfe, conv-mbfe, std-pf, pa-pf,
   ar-spectrogram, arma-spectrogram, pncc, cj-rasta-plp, pac-mfcc, afe, robust, robust-v2,
   ganapathy/etsi.yaml, ganapathy/pnfbe.yaml, ganapathy/ar.yaml, ganapathy/arma.yaml]
train: [clean, multi]
only:
  - {train: clean}
  - {frontend: [plain-mfcc, robust]}
tables: [tables/ganapathy1.yaml]
stand_ins: [car=highway, babble=crowd]
