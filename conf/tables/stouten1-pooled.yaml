# For data with one set where Aurora-4 has six noises. The paper's figures are its means over those
# six, and its cuts follow from them.
include: stouten1.yaml
columns:
  - {label: set 1, condition: clean}
  - {label: sets 2 to 7, condition: pooled_5to15dB}
  - {label: set 8, condition: second-mic}
  - {label: sets 9 to 14, condition: pooled_5to15dB_second-mic}
figures:
  - [4.95, 32.30, 23.59, 51.00]
  - [5.44, 23.89, 25.31, 42.07]
  - [4.88, 21.29, 21.91, 39.84]
  - [4.93, 20.75, 19.24, 37.73]
  - [7.77, 16.15, 15.43, 29.28]
  - [6.84, 15.91, 16.27, 29.09]
  - [7.15, 16.12, 17.39, 30.64]
  - [7.25, 15.60, 13.21, 28.51]
claims:
  - claim: MBFE beats no enhancement in noise, with clean training
    system: {frontend: paper_mbfe}
    baseline: {frontend: mida}
    ours: {frontend: mbfe}
    within: {train: clean, condition: "pooled*"}
    paper: 27%
  - claim: Convolutional MBFE beats no enhancement in noise, with clean training
    system: {frontend: paper_conv-mbfe}
    baseline: {frontend: mida}
    ours: {frontend: conv-mbfe}
    within: {train: clean, condition: "pooled*"}
    paper: 30%
  - claim: Convolutional MBFE beats the ETSI front-end in noise, with clean training
    system: {frontend: paper_conv-mbfe}
    baseline: {frontend: afe}
    ours: {frontend: conv-mbfe}
    within: {train: clean, condition: "pooled*"}
    paper: 11%
  - claim: Convolutional MBFE beats MBFE in noise on the second microphone
    system: {frontend: paper_conv-mbfe}
    baseline: {frontend: paper_mbfe}
    ours: {frontend: conv-mbfe}
    our_baseline: {frontend: mbfe}
    within: {train: clean, condition: "pooled*second-mic"}
    paper: 5.3%
  - claim: Convolutional MBFE beats the ETSI front-end in noise, with multi-condition training
    system: {frontend: paper_conv-mbfe}
    baseline: {frontend: afe}
    ours: {frontend: conv-mbfe}
    within: {train: multi, condition: "pooled*"}
    paper: 2.0%
