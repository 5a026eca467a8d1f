# The claims alone, over all the noises, for data without the paper's three.
include: faubel1.yaml
title: "The claims of Faubel et al.'s table 1"
rows: []
columns: []
figures: []
claims:
  - claim: The phase-averaged filter beats no enhancement, without speaker adaptation
    system: {frontend: paper_pa-pf}
    baseline: {frontend: plain-mfcc}
    ours: {frontend: pa-pf}
    within: {condition: "*dB", passes: 1}
    paper: 10%
  - claim: The phase-averaged filter beats the standard filter, without speaker adaptation
    system: {frontend: paper_pa-pf}
    baseline: {frontend: paper_std-pf}
    ours: {frontend: pa-pf}
    our_baseline: {frontend: std-pf}
    within: {condition: "*dB", passes: 1}
    paper: 10%
  - claim: The phase-averaged filter beats no enhancement, after speaker adaptation
    system: {frontend: paper_pa-pf}
    baseline: {frontend: plain-mfcc}
    ours: {frontend: pa-pf}
    within: {condition: "*dB", passes: 2}
    paper: 8%
  - claim: The phase-averaged filter beats the standard filter, after speaker adaptation
    system: {frontend: paper_pa-pf}
    baseline: {frontend: paper_std-pf}
    ours: {frontend: pa-pf}
    our_baseline: {frontend: std-pf}
    within: {condition: "*dB", passes: 2}
    paper: 24%
