source: Faubel
paper_title: >-
  A Phase-Averaged Model for the Relationship between Noisy Speech, Clean Speech and Noise in the
  log-Mel Domain
authors: F. Faubel, J. McDonough and D. Klakow, 2008
title: "Faubel et al., table 1"
description: >
  `std` is the standard particle filter and `pa` the phase-averaged one. The 1st pass is unadapted,
  and the 2nd follows speaker adaptation. On clean speech the paper has 41.9 and 20.5.
corner: "noise, filter"
within: {backend: gmm}
rows:
  - {label: "factory2, none", condition: factory2_*, frontend: plain-mfcc}
  - {label: "factory2, std", condition: factory2_*, frontend: paper_std-pf}
  - {label: "factory2, pa", condition: factory2_*, frontend: paper_pa-pf}
  - {label: "destroyerops, none", condition: destroyerops_*, frontend: plain-mfcc}
  - {label: "destroyerops, std", condition: destroyerops_*, frontend: paper_std-pf}
  - {label: "destroyerops, pa", condition: destroyerops_*, frontend: paper_pa-pf}
  - {label: "destroyerengine, none", condition: destroyerengine_*, frontend: plain-mfcc}
  - {label: "destroyerengine, std", condition: destroyerengine_*, frontend: paper_std-pf}
  - {label: "destroyerengine, pa", condition: destroyerengine_*, frontend: paper_pa-pf}
  - {label: "factory2, our std-pf", condition: factory2_*, frontend: std-pf}
  - {label: "factory2, our pa-pf", condition: factory2_*, frontend: pa-pf}
  - {label: "destroyerops, our std-pf", condition: destroyerops_*, frontend: std-pf}
  - {label: "destroyerops, our pa-pf", condition: destroyerops_*, frontend: pa-pf}
  - {label: "destroyerengine, our std-pf", condition: destroyerengine_*, frontend: std-pf}
  - {label: "destroyerengine, our pa-pf", condition: destroyerengine_*, frontend: pa-pf}
columns:
  - {label: "10 dB, 1st", condition: "*_10dB", passes: 1}
  - {label: "10 dB, 2nd", condition: "*_10dB", passes: 2}
  - {label: "15 dB, 1st", condition: "*_15dB", passes: 1}
  - {label: "15 dB, 2nd", condition: "*_15dB", passes: 2}
  - {label: "20 dB, 1st", condition: "*_20dB", passes: 1}
  - {label: "20 dB, 2nd", condition: "*_20dB", passes: 2}
figures:
  - [63.7, 34.5, 55.2, 25.8, 47.4, 22.4]
  - [65.8, 44.3, 52.0, 32.1, 46.8, 27.4]
  - [53.7, 31.1, 45.7, 24.4, 44.1, 21.7]
  - [66.3, 46.7, 48.2, 32.1, 42.6, 23.0]
  - [64.0, 47.3, 48.9, 30.7, 41.8, 23.9]
  - [63.2, 44.3, 46.7, 29.8, 40.4, 22.1]
  - [81.0, 56.0, 70.3, 36.9, 64.1, 27.3]
  - [84.6, 71.7, 72.3, 51.5, 64.0, 36.6]
  - [73.3, 48.4, 63.1, 33.0, 57.0, 24.2]
claims:
  - claim: The phase-averaged filter beats no enhancement, without speaker adaptation
    system: {frontend: paper_pa-pf}
    baseline: {frontend: plain-mfcc}
    ours: {frontend: pa-pf}
    within: {condition: [factory2_*, destroyerops_*, destroyerengine_*], passes: 1}
    paper: 10%
    rates: {noisy: [59.87, 54.13], clean: [41.9]}
  - claim: The phase-averaged filter beats the standard filter, without speaker adaptation
    system: {frontend: paper_pa-pf}
    baseline: {frontend: paper_std-pf}
    ours: {frontend: pa-pf}
    our_baseline: {frontend: std-pf}
    within: {condition: [factory2_*, destroyerops_*, destroyerengine_*], passes: 1}
    paper: 10%
    rates: {noisy: [60.02, 54.13]}
  - claim: The phase-averaged filter beats no enhancement, after speaker adaptation
    system: {frontend: paper_pa-pf}
    baseline: {frontend: plain-mfcc}
    ours: {frontend: pa-pf}
    within: {condition: [factory2_*, destroyerops_*, destroyerengine_*], passes: 2}
    paper: 8%
    rates: {noisy: [33.86, 31.00], clean: [20.5]}
  - claim: The phase-averaged filter beats the standard filter, after speaker adaptation
    system: {frontend: paper_pa-pf}
    baseline: {frontend: paper_std-pf}
    ours: {frontend: pa-pf}
    our_baseline: {frontend: std-pf}
    within: {condition: [factory2_*, destroyerops_*, destroyerengine_*], passes: 2}
    paper: 24%
    rates: {noisy: [40.61, 31.00]}
