# For those who have the Lynx helicopter from the NOISEX-92 discs, as lynx.wav.
include: ogi_numbers.yaml
conditions:
  - noises: [factory1, lynx]
    snrs: [0, 6, 12]
stand_ins: []
