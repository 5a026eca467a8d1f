# The design of table 1, in noises that are less steady than the paper's.
include: faubel1.yaml
title: In everyday noises
description: >
  Each utterance has one of six everyday noises, such as a street or a restaurant. The paper has no
  such test, and its figures below are for its own noises.
rows:
  - {label: "everyday, none", condition: pooled_*, frontend: plain-mfcc}
  - {label: "everyday, std", condition: pooled_*, frontend: paper_std-pf}
  - {label: "everyday, pa", condition: pooled_*, frontend: paper_pa-pf}
figures: []
claims:
  - claim: The phase-averaged filter beats no enhancement, without speaker adaptation
    system: {frontend: paper_pa-pf}
    baseline: {frontend: plain-mfcc}
    within: {condition: pooled_*, passes: 1}
    paper: 10%
  - claim: The phase-averaged filter beats the standard filter, without speaker adaptation
    system: {frontend: paper_pa-pf}
    baseline: {frontend: paper_std-pf}
    within: {condition: pooled_*, passes: 1}
    paper: 10%
  - claim: The phase-averaged filter beats no enhancement, after speaker adaptation
    system: {frontend: paper_pa-pf}
    baseline: {frontend: plain-mfcc}
    within: {condition: pooled_*, passes: 2}
    paper: 8%
  - claim: The phase-averaged filter beats the standard filter, after speaker adaptation
    system: {frontend: paper_pa-pf}
    baseline: {frontend: paper_std-pf}
    within: {condition: pooled_*, passes: 2}
    paper: 24%
