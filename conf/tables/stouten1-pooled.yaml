# For data with one set where Aurora-4 has six noises. The paper's figures are its means over those
# six, and its reductions follow from them.
include: stouten1.yaml
title: Harder conditions
description: >
  The same recognisers, where the method's assumptions fail. Utterances have no added lead-in or tail, a
  session hears six everyday noises at 5 to 15 dB, and each utterance draws another second microphone.
  All four sets hold the same quarter of the utterances.
clean: clean
columns:
  - {label: set 1, condition: clean}
  - {label: sets 2 to 7, condition: pooled_5to15dB}
  - {label: set 8, condition: second-mic}
  - {label: sets 9 to 14, condition: pooled_5to15dB_second-mic}
figures:
  - [4.95, 32.30, 23.59, 51.00]
  - [5.44, 23.89, 25.31, 42.07]
  - [4.88, 21.29, 21.91, 39.84]
  - [4.93, 20.75, 19.24, 37.73]
  - [7.77, 16.15, 15.43, 29.28]
  - [6.84, 15.91, 16.27, 29.09]
  - [7.15, 16.12, 17.39, 30.64]
  - [7.25, 15.60, 13.21, 28.51]
claims:
  - claim: Convolutional MBFE beats no enhancement in noise, with clean training
    system: {frontend: paper_conv-mbfe}
    baseline: {frontend: mida}
    ours: {frontend: conv-mbfe}
    within: {train: clean, condition: "pooled*dB"}
    paper: 36%
    rates: {noisy: [32.30, 20.75], clean: [4.95, 4.93]}
  - claim: Convolutional MBFE beats no enhancement in noise on the second microphone
    system: {frontend: paper_conv-mbfe}
    baseline: {frontend: mida}
    ours: {frontend: conv-mbfe}
    within: {train: clean, condition: "pooled*second-mic"}
    paper: 26%
    rates: {noisy: [51.00, 37.73], clean: [4.95, 4.93]}
  - claim: Convolutional MBFE beats the ETSI front-end in noise, with clean training
    system: {frontend: paper_conv-mbfe}
    baseline: {frontend: afe}
    ours: {frontend: conv-mbfe}
    within: {train: clean, condition: "pooled*"}
    paper: 11%
    rates: {noisy: [32.98, 29.24], clean: [5.44, 4.93]}
