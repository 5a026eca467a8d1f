# Equal error rates in percent.
source: Ganapathy
paper_title: Robust Speech Processing Using ARMA Spectrogram Models
authors: S. Ganapathy, 2015
title: "The paper's table 2, on RATS"
corner: "duration, channel"
rows:
  - {label: "120 s, A"}
  - {label: "120 s, C"}
  - {label: "120 s, D"}
  - {label: "120 s, F"}
  - {label: "120 s, mean"}
  - {label: "30 s, A"}
  - {label: "30 s, C"}
  - {label: "30 s, D"}
  - {label: "30 s, F"}
  - {label: "30 s, mean"}
  - {label: "10 s, A"}
  - {label: "10 s, C"}
  - {label: "10 s, D"}
  - {label: "10 s, F"}
  - {label: "10 s, mean"}
columns: [{label: MFCC}, {label: MVA}, {label: PNCC}, {label: ARMA}]
figures:
  - [21.0, 12.5, 15.0, 8.1]
  - [14.5, 16.6, 13.9, 13.2]
  - [18.5, 16.6, 13.1, 12.2]
  - [12.4, 19.9, 7.7, 5.5]
  - [16.6, 16.4, 12.4, 9.7]
  - [21.0, 13.3, 17.5, 11.0]
  - [13.8, 15.4, 10.9, 10.5]
  - [22.0, 19.1, 16.1, 17.3]
  - [11.5, 16.7, 10.1, 6.9]
  - [17.1, 16.1, 13.7, 11.4]
  - [24.5, 20.0, 23.6, 16.6]
  - [20.0, 22.1, 19.4, 17.7]
  - [24.3, 22.9, 19.5, 20.2]
  - [17.3, 23.2, 14.5, 12.5]
  - [21.3, 22.1, 19.3, 16.7]
claims:
  - claim: ARMA beats PNCC at identifying languages on unseen channels
    system: {frontend: paper_arma-v2-cepstra}
    baseline: {frontend: pncc}
    ours: {frontend: arma-cepstra}
    paper: 15-20%
  - claim: ARMA beats MFCC at identifying languages on unseen channels
    system: {frontend: paper_arma-v2-cepstra}
    baseline: {frontend: plain-mfcc}
    ours: {frontend: arma-cepstra}
    paper: 31%
