source: Stouten
paper_title: Joint Removal of Additive and Convolutional Noise with Model-Based Feature Enhancement
authors: V. Stouten, H. Van hamme and P. Wambacq, 2004
title: "Stouten et al., table 1"
corner: "training, front-end"
within: {backend: gmm}
rows:
  - {label: "clean, MIDA", train: clean, frontend: mida}
  - {label: "clean, AFE", train: clean, frontend: afe}
  - {label: "clean, MBFE", train: clean, frontend: paper_mbfe}
  - {label: "clean, conv MBFE", train: clean, frontend: paper_conv-mbfe}
  - {label: "multi, MIDA", train: multi, frontend: mida}
  - {label: "multi, AFE", train: multi, frontend: afe}
  - {label: "multi, MBFE", train: multi, frontend: paper_mbfe}
  - {label: "multi, conv MBFE", train: multi, frontend: paper_conv-mbfe}
  - {label: "clean, our mbfe", train: clean, frontend: mbfe}
  - {label: "clean, our conv-mbfe", train: clean, frontend: conv-mbfe}
  - {label: "multi, our mbfe", train: multi, frontend: mbfe}
  - {label: "multi, our conv-mbfe", train: multi, frontend: conv-mbfe}
columns:
  - {label: set 1, condition: clean}
  - {label: set 2, condition: car_5to15dB}
  - {label: set 3, condition: babble_5to15dB}
  - {label: set 4, condition: restaurant_5to15dB}
  - {label: set 5, condition: street_5to15dB}
  - {label: set 6, condition: airport_5to15dB}
  - {label: set 7, condition: train_5to15dB}
  - {label: mic 1, condition: [clean, "*dB"]}
  - {label: set 8, condition: second-mic}
  - {label: set 9, condition: car_5to15dB_second-mic}
  - {label: set 10, condition: babble_5to15dB_second-mic}
  - {label: set 11, condition: restaurant_5to15dB_second-mic}
  - {label: set 12, condition: street_5to15dB_second-mic}
  - {label: set 13, condition: airport_5to15dB_second-mic}
  - {label: set 14, condition: train_5to15dB_second-mic}
  - {label: mic 2, condition: "*second-mic"}
  - {label: mean}
figures:
  - [4.95, 17.97, 32.84, 39.88, 36.67, 28.21, 38.24, 28.39, 23.59, 39.44, 50.68, 55.35, 56.81, 47.30, 56.42, 47.08, 37.74]
  - [5.44, 17.88, 23.07, 27.93, 26.86, 22.90, 24.72, 21.26, 25.31, 35.40, 42.26, 43.62, 46.12, 42.14, 42.87, 39.67, 30.47]
  - [4.88, 8.67, 20.85, 28.99, 23.95, 22.10, 23.15, 18.94, 21.91, 30.30, 39.42, 44.55, 42.93, 39.62, 42.24, 37.28, 28.11]
  - [4.93, 8.43, 20.51, 28.81, 22.77, 20.68, 23.30, 18.49, 19.24, 26.98, 37.40, 42.91, 40.87, 38.09, 40.11, 35.09, 26.79]
  - [7.77, 9.04, 15.86, 19.54, 17.88, 14.65, 19.93, 14.95, 15.43, 18.53, 30.17, 31.44, 33.03, 28.34, 34.17, 27.30, 21.13]
  - [6.84, 10.84, 15.28, 19.19, 18.05, 14.46, 17.62, 14.61, 16.27, 22.03, 29.42, 31.31, 32.43, 28.41, 30.97, 27.26, 20.94]
  - [7.15, 8.35, 15.73, 21.02, 17.84, 15.82, 17.99, 14.84, 17.39, 21.11, 30.75, 33.53, 33.83, 30.64, 33.96, 28.74, 21.79]
  - [7.25, 8.03, 15.75, 20.21, 16.91, 15.65, 17.04, 14.41, 13.21, 17.58, 28.99, 32.22, 31.23, 28.96, 32.06, 26.32, 20.36]
claims:
  - claim: Convolutional MBFE beats no enhancement, with clean training
    system: {frontend: paper_conv-mbfe}
    baseline: {frontend: mida}
    ours: {frontend: conv-mbfe}
    within: {train: clean}
    paper: 29%
    rates: {noisy: [37.74, 26.79], clean: [4.95, 4.93]}
  - claim: MBFE beats no enhancement, with clean training
    system: {frontend: paper_mbfe}
    baseline: {frontend: mida}
    ours: {frontend: mbfe}
    within: {train: clean}
    paper: 26%
    rates: {noisy: [37.74, 28.11], clean: [4.95, 4.88]}
  - claim: Convolutional MBFE beats the ETSI front-end, with clean training
    system: {frontend: paper_conv-mbfe}
    baseline: {frontend: afe}
    ours: {frontend: conv-mbfe}
    within: {train: clean}
    paper: 12%
    rates: {noisy: [30.47, 26.79], clean: [5.44, 4.93]}
  - claim: Convolutional MBFE beats MBFE on the second microphone
    system: {frontend: paper_conv-mbfe}
    baseline: {frontend: paper_mbfe}
    ours: {frontend: conv-mbfe}
    our_baseline: {frontend: mbfe}
    within: {train: clean, condition: "*second-mic"}
    paper: 5.9%
    rates: {noisy: [37.28, 35.09], clean: [4.88, 4.93]}
  - claim: Convolutional MBFE beats the ETSI front-end, with multi-condition training
    system: {frontend: paper_conv-mbfe}
    baseline: {frontend: afe}
    ours: {frontend: conv-mbfe}
    within: {train: multi}
    paper: 2.8%
    rates: {noisy: [20.94, 20.36], clean: [6.84, 7.25]}
