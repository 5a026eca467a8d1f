title: Our variants of the papers' methods under CMVN and a DNN
claims:
  - claim: PSIL beats MFCC under CMVN and a DNN
    source: Lathoud
    baseline: {frontend: plain-mfcc}
    ours: {frontend: psil}
    within: {backend: dnn, condition: "*dB"}
  - claim: POSTFILT beats MFCC under CMVN and a DNN
    source: Lathoud
    baseline: {frontend: plain-mfcc}
    ours: {frontend: postfilt}
    within: {backend: dnn, condition: "*dB"}
  - claim: MBFE beats mel energies under a DNN
    source: Stouten
    baseline: {frontend: plain-fbank}
    ours: {frontend: mbfe}
    within: {backend: dnn, condition: "*dB"}
  - claim: MBFE beats MFCC under a DNN
    source: Stouten
    baseline: {frontend: plain-mfcc}
    ours: {frontend: mbfe}
    within: {backend: dnn, condition: "*dB"}
  - claim: Convolutional MBFE beats MBFE on the second microphone, under a DNN
    source: Stouten
    baseline: {frontend: mbfe}
    ours: {frontend: conv-mbfe}
    within: {backend: dnn, condition: "*second-mic"}
    paper: 5.9%
  - claim: The phase-averaged filter beats no enhancement under a DNN
    source: Faubel
    baseline: {frontend: plain-mfcc}
    ours: {frontend: pa-pf}
    within: {backend: dnn, condition: "*dB"}
    paper: up to 17%
  - claim: The phase-averaged filter beats the standard filter under a DNN
    source: Faubel
    baseline: {frontend: std-pf}
    ours: {frontend: pa-pf}
    within: {backend: dnn, condition: "*dB"}
  - claim: ARMA cepstra beat mel energies in noise
    source: Ganapathy
    baseline: {frontend: plain-fbank}
    ours: {frontend: arma-spectrogram}
    within: {backend: dnn, condition: "*dB"}
    paper: 35%
  - claim: ARMA cepstra beat AR cepstra in noise
    source: Ganapathy
    baseline: {frontend: ar-spectrogram}
    ours: {frontend: arma-spectrogram}
    within: {backend: dnn, condition: "*dB"}
    paper: 9%
