# The paper's two w_POST rows are equal. The claims are about the FRR on the loudspeakers.
source: Lathoud
title: "Lathoud et al., table 1"
corner: weighting
rows:
  - {condition: loudspeakers, label: "baseline"}
  - {condition: loudspeakers, label: "w_MAG"}
  - {condition: loudspeakers, label: "w_MAG, uncalibrated"}
  - {condition: loudspeakers, label: "w_POST"}
  - {condition: loudspeakers, label: "w_POST, uncalibrated"}
  - {condition: 1 talker, label: "baseline"}
  - {condition: 1 talker, label: "w_MAG"}
  - {condition: 1 talker, label: "w_MAG, uncalibrated"}
  - {condition: 1 talker, label: "w_POST"}
  - {condition: 1 talker, label: "w_POST, uncalibrated"}
  - {condition: 0 to 3 talkers, label: "baseline"}
  - {condition: 0 to 3 talkers, label: "w_MAG"}
  - {condition: 0 to 3 talkers, label: "w_MAG, uncalibrated"}
  - {condition: 0 to 3 talkers, label: "w_POST"}
  - {condition: 0 to 3 talkers, label: "w_POST, uncalibrated"}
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
    system: {label: "w_POST"}
    baseline: {label: "baseline"}
    paper: "58%"
  - claim: With uncalibrated gains it misses fewer than w_MAG
    system: {label: "w_POST, uncalibrated"}
    baseline: {label: "w_MAG, uncalibrated"}
    paper: "81%"
  - claim: w_MAG misses fewer with calibrated gains than without
    system: {label: "w_MAG"}
    baseline: {label: "w_MAG, uncalibrated"}
    paper: "45%"
