include: couvreur1.yaml
title: "Couvreur and Ris, table 2: ICA"
within: {frontend: paper_subband-ica}
figures:
  - [-1, 2.3, 4.9, 6.7, 7.1, 7.5, 7.7]
  - [2.9, 4.8, 7.1, 10.4, 11.7, 12.0, 12.2]
  - [5.1, 8.2, 10.2, 16.5, 18.9, 19.2, 19.4]
  - [11.8, 15.6, 18.2, 22.8, 23.3, 23.7, 23.6]
  - [15.2, 18.3, 20.1, 23.7, 24.5, 24.9, 25.0]
  - [16.9, 19.6, 21.4, 25.8, 26.9, 27.4, 27.7]
  - [18.2, 20.0, 22.0, 28.3, 28.9, 29.2, 29.6]
claims:
  # The paper's rates are its means over the five cells that every recipe has with an SNR of 0 dB.
  - claim: ICA beats one microphone where the louder noise is at 0 dB
    system: {frontend: paper_subband-ica}
    baseline: {frontend: one-mic}
    ours: {frontend: subband-ica}
    within:
      condition:
        ["*_none_diffuse_0dB", "*_10dB_diffuse_0dB", "*_0dB_diffuse_0dB", "*_0dB_diffuse_10dB",
         "*_0dB_diffuse_none"]
    paper: 74%
    rates: {noisy: [76.56, 20.26], clean: [1.4]}
  - claim: With equal priors in equation 15, ICA beats one microphone where the louder noise is at 0 dB
    source: this toolkit
    baseline: {frontend: one-mic}
    ours: {frontend: equal-priors}
    within:
      condition:
        ["*_none_diffuse_0dB", "*_10dB_diffuse_0dB", "*_0dB_diffuse_0dB", "*_0dB_diffuse_10dB",
         "*_0dB_diffuse_none"]
  - claim: ICA steered by the acoustic model beats ICA by negentropy alone where the louder noise is at 0 dB
    system: {frontend: paper_subband-ica}
    baseline: {frontend: paper_negentropy-only}
    ours: {frontend: subband-ica}
    our_baseline: {frontend: negentropy-only}
    within:
      condition:
        ["*_none_diffuse_0dB", "*_10dB_diffuse_0dB", "*_0dB_diffuse_0dB", "*_0dB_diffuse_10dB",
         "*_0dB_diffuse_none"]
