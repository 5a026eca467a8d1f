source: Ganapathy
paper_title: Robust Speech Processing Using ARMA Spectrogram Models
authors: S. Ganapathy, 2015
title: "Ganapathy, table 1"
corner: "group, condition"
within: {backend: dnn, train: clean}
rows:
  - {label: "A, clean", condition: clean}
  - {label: "C, clean", condition: second-mic}
  - {label: "B, airport", condition: airport_5to15dB}
  - {label: "B, babble", condition: babble_5to15dB}
  - {label: "B, car", condition: car_5to15dB}
  - {label: "B, restaurant", condition: restaurant_5to15dB}
  - {label: "B, street", condition: street_5to15dB}
  - {label: "B, train", condition: train_5to15dB}
  - {label: "B, mean", condition: "*dB"}
  - {label: "D, airport", condition: airport_5to15dB_second-mic}
  - {label: "D, babble", condition: babble_5to15dB_second-mic}
  - {label: "D, car", condition: car_5to15dB_second-mic}
  - {label: "D, restaurant", condition: restaurant_5to15dB_second-mic}
  - {label: "D, street", condition: street_5to15dB_second-mic}
  - {label: "D, train", condition: train_5to15dB_second-mic}
  - {label: "D, mean", condition: "*dB_second-mic"}
columns:
  - {label: MFBE, frontend: plain-fbank}
  - {label: ETSI, frontend: etsi}
  - {label: PNFBE, frontend: pnfbe}
  - {label: AR, frontend: paper_ar-spectrogram-v2}
  - {label: ARMA, frontend: paper_arma-spectrogram-v2}
  - {label: our AR, frontend: ar-spectrogram}
  - {label: our ARMA, frontend: arma-spectrogram}
figures:
  - [3.1, 3.1, 2.8, 3.1, 3.0]
  - [14.9, 14.8, 11.3, 11.3, 11.7]
  - [23.6, 13.6, 17.6, 15.4, 13.7]
  - [20.7, 14.1, 15.9, 15.2, 13.0]
  - [8.0, 8.7, 5.9, 5.6, 5.0]
  - [26.3, 19.4, 21.9, 19.1, 17.3]
  - [19.8, 18.3, 16.9, 14.8, 13.6]
  - [20.8, 16.9, 16.0, 14.9, 14.5]
  - [19.9, 15.2, 15.7, 14.2, 12.9]
  - [41.5, 29.9, 35.6, 31.2, 29.5]
  - [38.4, 31.3, 34.3, 31.1, 29.6]
  - [25.8, 23.9, 20.7, 17.8, 18.4]
  - [41.3, 34.0, 37.4, 32.4, 31.1]
  - [38.1, 33.5, 33.1, 29.2, 28.3]
  - [37.3, 32.1, 31.7, 29.2, 29.1]
  - [37.1, 30.8, 32.1, 28.5, 27.7]
claims:
  - claim: ARMA modulation features beat mel energies in noise
    system: {frontend: paper_arma-spectrogram-v2}
    baseline: {frontend: plain-fbank}
    ours: {frontend: arma-spectrogram}
    within: {train: clean, condition: "*dB"}
    paper: 35%
    rates: {noisy: [19.9, 12.9], clean: [3.1, 3.0]}
  - claim: ARMA modulation features beat AR ones in noise
    system: {frontend: paper_arma-spectrogram-v2}
    baseline: {frontend: paper_ar-spectrogram-v2}
    ours: {frontend: arma-spectrogram}
    our_baseline: {frontend: ar-spectrogram}
    within: {train: clean, condition: "*dB"}
    paper: 9%
    rates: {noisy: [14.2, 12.9], clean: [3.1, 3.0]}
  - claim: ARMA modulation features beat the ETSI front-end in noise
    system: {frontend: paper_arma-spectrogram-v2}
    baseline: {frontend: etsi}
    ours: {frontend: arma-spectrogram}
    within: {train: clean, condition: "*dB"}
    paper: 15%
    rates: {noisy: [15.2, 12.9], clean: [3.1, 3.0]}
  - claim: ARMA modulation features beat the ETSI front-end in noise on the second microphone
    system: {frontend: paper_arma-spectrogram-v2}
    baseline: {frontend: etsi}
    ours: {frontend: arma-spectrogram}
    within: {train: clean, condition: "*dB_second-mic"}
    paper: 10%
    rates: {noisy: [30.8, 27.7], clean: [3.1, 3.0]}
  - claim: ARMA modulation features beat AR ones in noise on the second microphone
    system: {frontend: paper_arma-spectrogram-v2}
    baseline: {frontend: paper_ar-spectrogram-v2}
    ours: {frontend: arma-spectrogram}
    our_baseline: {frontend: ar-spectrogram}
    within: {train: clean, condition: "*dB_second-mic"}
    paper: 3%
    rates: {noisy: [28.5, 27.7], clean: [3.1, 3.0]}
