# The paper's two w_POST rows are equal. The claims are about the FRR on the loudspeakers.
source: Lathoud
paper_title: A Spectrogram Model for Enhanced Source Localization and Noise-Robust ASR
authors: G. Lathoud, M. Magimai.-Doss and B. Mesot, 2005
title: "Lathoud et al., table 1"
corner: weighting
rows:
  - {condition: loudspeakers, label: "baseline (printed)"}
  - {condition: loudspeakers, label: "w_MAG (printed)"}
  - {condition: loudspeakers, label: "w_MAG, uncalibrated (printed)"}
  - {condition: loudspeakers, label: "w_POST (printed)"}
  - {condition: loudspeakers, label: "w_POST, uncalibrated (printed)"}
  - {condition: 1 talker, label: "baseline (printed)"}
  - {condition: 1 talker, label: "w_MAG (printed)"}
  - {condition: 1 talker, label: "w_MAG, uncalibrated (printed)"}
  - {condition: 1 talker, label: "w_POST (printed)"}
  - {condition: 1 talker, label: "w_POST, uncalibrated (printed)"}
  - {condition: 0 to 3 talkers, label: "baseline (printed)"}
  - {condition: 0 to 3 talkers, label: "w_MAG (printed)"}
  - {condition: 0 to 3 talkers, label: "w_MAG, uncalibrated (printed)"}
  - {condition: 0 to 3 talkers, label: "w_POST (printed)"}
  - {condition: 0 to 3 talkers, label: "w_POST, uncalibrated (printed)"}
columns: [{label: FAR %}, {label: FRR %}, {label: found of 2}, {label: found of 3}]
figures:
  - [1.60, 7.38, 1.98, 2.71]
  - [1.29, 9.09, 1.97, 2.65]
  - [1.52, 16.5, 1.91, 2.37]
  - [1.89, 3.13, 1.98, 2.88]
  - [1.89, 3.13, 1.98, 2.88]
  - [1.94, 33.7, -1, -1]
  - [1.84, 32.1, -1, -1]
  - [1.36, 36.3, -1, -1]
  - [1.86, 32.9, -1, -1]
  - [1.86, 32.9, -1, -1]
  - [2.98, 44.1, 1.22, 1.51]
  - [3.54, 40.5, 1.28, 1.63]
  - [3.27, 46.5, 1.17, 1.44]
  - [4.42, 42.1, 1.23, 1.62]
  - [4.42, 42.1, 1.23, 1.62]
claims:
  - claim: w_POST misses fewer sources than the unweighted vote
    system: {label: "w_POST (printed)"}
    baseline: {label: "baseline (printed)"}
    ours: {label: "w_POST"}
    our_baseline: {label: "baseline"}
    paper: "58%"
    rates: {noisy: [7.38, 3.13]}
  - claim: With uncalibrated microphones, w_POST misses fewer sources than w_MAG
    system: {label: "w_POST, uncalibrated (printed)"}
    baseline: {label: "w_MAG, uncalibrated (printed)"}
    ours: {label: "w_POST, uncalibrated"}
    our_baseline: {label: "w_MAG, uncalibrated"}
    paper: "81%"
    rates: {noisy: [16.5, 3.13]}
  - claim: w_MAG misses fewer sources with calibrated microphones than without
    system: {label: "w_MAG (printed)"}
    baseline: {label: "w_MAG, uncalibrated (printed)"}
    ours: {label: "w_MAG"}
    our_baseline: {label: "w_MAG, uncalibrated"}
    paper: "45%"
    rates: {noisy: [16.5, 9.09]}
