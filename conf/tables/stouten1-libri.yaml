# For conf/libri/stouten.yaml. Its sets differ in size, so only the noisy ones are pooled, and the
# paper's means and reductions are over those too.
include: stouten1.yaml
description: >
  Sets 8 to 14 have the second microphone. As the method assumes, each utterance begins and ends with
  noise alone, a session has one noise, and a speaker has one microphone. The noises are Aurora's own,
  extended above 4 kHz, but for a crowd as babble. Each one's SNRs were shifted on the development
  speakers, so that it costs the baseline about as many points as in the paper. **Each noise has its own
  sixth of the utterances**, and set 8 has a quarter: compare rows, and trust the pooled columns most.
clean: padded
columns:
  - {label: 1 clean, condition: padded}
  - {label: 2 car, condition: "*car_*dB_padded"}
  - {label: 3 babble, condition: "*babble_*dB_padded"}
  - {label: 4 restaurant, condition: "*restaurant_*dB_padded"}
  - {label: 5 street, condition: "*street_*dB_padded"}
  - {label: 6 airport, condition: "*airport_*dB_padded"}
  - {label: 7 train, condition: "*train_*dB_padded"}
  - {label: 2 to 7, condition: "*dB_padded"}
  - {label: 8 clean, condition: second-mic_padded}
  - {label: 9 car, condition: "*car_*dB_second-mic_padded"}
  - {label: 10 babble, condition: "*babble_*dB_second-mic_padded"}
  - {label: 11 restaurant, condition: "*restaurant_*dB_second-mic_padded"}
  - {label: 12 street, condition: "*street_*dB_second-mic_padded"}
  - {label: 13 airport, condition: "*airport_*dB_second-mic_padded"}
  - {label: 14 train, condition: "*train_*dB_second-mic_padded"}
  - {label: 9 to 14, condition: "*dB_second-mic_padded"}
figures:
  - [4.95, 17.97, 32.84, 39.88, 36.67, 28.21, 38.24, 32.30, 23.59, 39.44, 50.68, 55.35, 56.81, 47.30, 56.42, 51.00]
  - [5.44, 17.88, 23.07, 27.93, 26.86, 22.90, 24.72, 23.89, 25.31, 35.40, 42.26, 43.62, 46.12, 42.14, 42.87, 42.07]
  - [4.88, 8.67, 20.85, 28.99, 23.95, 22.10, 23.15, 21.29, 21.91, 30.30, 39.42, 44.55, 42.93, 39.62, 42.24, 39.84]
  - [4.93, 8.43, 20.51, 28.81, 22.77, 20.68, 23.30, 20.75, 19.24, 26.98, 37.40, 42.91, 40.87, 38.09, 40.11, 37.73]
  - [7.77, 9.04, 15.86, 19.54, 17.88, 14.65, 19.93, 16.15, 15.43, 18.53, 30.17, 31.44, 33.03, 28.34, 34.17, 29.28]
  - [6.84, 10.84, 15.28, 19.19, 18.05, 14.46, 17.62, 15.91, 16.27, 22.03, 29.42, 31.31, 32.43, 28.41, 30.97, 29.09]
  - [7.15, 8.35, 15.73, 21.02, 17.84, 15.82, 17.99, 16.12, 17.39, 21.11, 30.75, 33.53, 33.83, 30.64, 33.96, 30.64]
  - [7.25, 8.03, 15.75, 20.21, 16.91, 15.65, 17.04, 15.60, 13.21, 17.58, 28.99, 32.22, 31.23, 28.96, 32.06, 28.51]
claims:
  - claim: Convolutional MBFE beats no enhancement in noise, with clean training
    system: {frontend: paper_conv-mbfe}
    baseline: {frontend: mida}
    ours: {frontend: conv-mbfe}
    within: {train: clean, condition: "*dB_padded"}
    paper: 36%
    rates: {noisy: [32.30, 20.75], clean: [4.95, 4.93]}
  - claim: Convolutional MBFE beats no enhancement in noise on the second microphone
    system: {frontend: paper_conv-mbfe}
    baseline: {frontend: mida}
    ours: {frontend: conv-mbfe}
    within: {train: clean, condition: "*dB_second-mic_padded"}
    paper: 26%
    rates: {noisy: [51.00, 37.73], clean: [4.95, 4.93]}
  - claim: MBFE beats no enhancement in noise, on both microphones
    system: {frontend: paper_mbfe}
    baseline: {frontend: mida}
    ours: {frontend: mbfe}
    within: {train: clean, condition: "*dB*_padded"}
    paper: 27%
    rates: {noisy: [41.65, 30.56], clean: [4.95, 4.88]}
  - claim: Convolutional MBFE beats MBFE in noise on the second microphone
    system: {frontend: paper_conv-mbfe}
    baseline: {frontend: paper_mbfe}
    ours: {frontend: conv-mbfe}
    our_baseline: {frontend: mbfe}
    within: {train: clean, condition: "*dB_second-mic_padded"}
    paper: 5.3%
    rates: {noisy: [39.84, 37.73], clean: [4.88, 4.93]}
  - claim: Convolutional MBFE beats the ETSI front-end in noise, with clean training
    system: {frontend: paper_conv-mbfe}
    baseline: {frontend: afe}
    ours: {frontend: conv-mbfe}
    within: {train: clean, condition: "*dB*_padded"}
    paper: 11%
    rates: {noisy: [32.98, 29.24], clean: [5.44, 4.93]}
  - claim: Convolutional MBFE beats the ETSI front-end in noise, with multi-condition training
    system: {frontend: paper_conv-mbfe}
    baseline: {frontend: afe}
    ours: {frontend: conv-mbfe}
    within: {train: multi, condition: "*dB*_padded"}
    paper: 2.0%
    rates: {noisy: [22.50, 22.05], clean: [6.84, 7.25]}
