source: Lathoud
paper_title: A Spectrogram Model for Enhanced Source Localization and Noise-Robust ASR
authors: G. Lathoud, M. Magimai.-Doss and B. Mesot, 2005
title: "Lathoud et al., table 2"
measure: accuracy
corner: front-end
within: {backend: gmm}
rows:
  - {label: Baseline, frontend: baseline}
  - {label: CJ-RASTA-PLP, frontend: cj-rasta-plp}
  - {label: PAC, frontend: pac}
  - {label: POSTFILT, frontend: paper_postfilt}
  - {label: POSTFILT (block), frontend: paper_postfilt-block}
  - {label: POWERFILT, frontend: paper_powerfilt}
  - {label: POWERFILT (block), frontend: paper_powerfilt-block}
  - {label: PSIL, frontend: paper_psil}
  - {label: PSIL (block), frontend: paper_psil-block}
  - {label: our postfilt, frontend: postfilt}
  - {label: our powerfilt, frontend: powerfilt}
  - {label: our psil, frontend: psil}
  - {label: our psil-block, frontend: psil-block}
columns:
  - {label: clean, condition: clean}
  - {label: factory 0 dB, condition: factory1_0dB}
  - {label: factory 6 dB, condition: factory1_6dB}
  - {label: factory 12 dB, condition: factory1_12dB}
  - {label: lynx 0 dB, condition: lynx_0dB}
  - {label: lynx 6 dB, condition: lynx_6dB}
  - {label: lynx 12 dB, condition: lynx_12dB}
figures:
  - [93.5, 12.7, 59.7, 84.9, 50.6, 81.4, 90.0]
  - [90.2, 43.2, 74.8, 86.7, 65.1, 82.1, 88.6]
  - [87.8, 50.8, 75.5, 85.9, 64.5, 79.4, 86.0]
  - [91.9, 36.9, 69.3, 83.8, 74.4, 86.1, 89.8]
  - [91.7, 38.5, 69.0, 85.1, 74.1, 86.3, 90.1]
  - [91.7, 38.1, 68.8, 83.0, 74.7, 85.8, 89.7]
  - [91.1, 43.1, 70.7, 84.7, 75.4, 86.5, 90.1]
  - [92.9, 41.9, 71.3, 84.3, 72.4, 84.4, 90.3]
  - [91.7, 47.9, 71.7, 84.4, 73.5, 85.1, 89.7]
claims:
  - claim: POSTFILT beats MFCC with mean removal in stationary noise
    system: {frontend: paper_postfilt}
    baseline: {frontend: baseline}
    ours: {frontend: postfilt}
    within: {condition: lynx_*}
    paper: 36%
    rates: {noisy: [26, 16.57], clean: [6.5, 8.1]}
  - claim: POWERFILT beats MFCC with mean removal in stationary noise
    system: {frontend: paper_powerfilt}
    baseline: {frontend: baseline}
    ours: {frontend: powerfilt}
    within: {condition: lynx_*}
    paper: 36%
    rates: {noisy: [26, 16.6], clean: [6.5, 8.3]}
  - claim: PSIL beats MFCC with mean removal in stationary noise
    system: {frontend: paper_psil}
    baseline: {frontend: baseline}
    ours: {frontend: psil}
    within: {condition: lynx_*}
    paper: 32%
    rates: {noisy: [26, 17.63], clean: [6.5, 7.1]}
  - claim: PSIL beats MFCC with mean removal in factory noise
    system: {frontend: paper_psil}
    baseline: {frontend: baseline}
    ours: {frontend: psil}
    within: {condition: factory1_*}
    paper: 28%
    rates: {noisy: [47.57, 34.17], clean: [6.5, 7.1]}
  - claim: Block-wise PSIL beats offline PSIL in factory noise
    system: {frontend: paper_psil-block}
    baseline: {frontend: paper_psil}
    ours: {frontend: psil-block}
    our_baseline: {frontend: psil}
    within: {condition: factory1_*}
    paper: 6%
    rates: {noisy: [34.17, 32], clean: [7.1, 8.3]}
  - claim: POSTFILT beats CJ-RASTA-PLP in stationary noise
    system: {frontend: paper_postfilt}
    baseline: {frontend: cj-rasta-plp}
    ours: {frontend: postfilt}
    within: {condition: lynx_*}
    paper: 23%
    rates: {noisy: [21.4, 16.57], clean: [9.8, 8.1]}
  - claim: POSTFILT beats PAC in stationary noise
    system: {frontend: paper_postfilt}
    baseline: {frontend: pac}
    ours: {frontend: postfilt}
    within: {condition: lynx_*}
    paper: 29%
    rates: {noisy: [23.37, 16.57], clean: [12.2, 8.1]}
  - claim: PSIL beats CJ-RASTA-PLP on clean speech
    system: {frontend: paper_psil}
    baseline: {frontend: cj-rasta-plp}
    ours: {frontend: psil}
    within: {condition: clean}
    paper: 28%
    rates: {noisy: [9.8, 7.1]}
  - claim: PSIL beats PAC on clean speech
    system: {frontend: paper_psil}
    baseline: {frontend: pac}
    ours: {frontend: psil}
    within: {condition: clean}
    paper: 42%
    rates: {noisy: [12.2, 7.1]}
