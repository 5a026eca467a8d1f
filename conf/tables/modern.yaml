title: The papers' methods under CMVN and a DNN
claims:
  - claim: PSIL beats MFCC
    system: {frontend: psil}
    baseline: {frontend: plain-mfcc}
    within: {backend: dnn, condition: "*dB"}
    source: Lathoud
  - claim: POSTFILT beats MFCC
    system: {frontend: postfilt}
    baseline: {frontend: plain-mfcc}
    within: {backend: dnn, condition: "*dB"}
    source: Lathoud
  - claim: MBFE beats mel energies
    system: {frontend: mbfe}
    baseline: {frontend: plain-fbank}
    within: {backend: dnn, condition: "*dB"}
    source: Stouten
  - claim: MBFE beats MFCC
    system: {frontend: mbfe}
    baseline: {frontend: plain-mfcc}
    within: {backend: dnn, condition: "*dB"}
    source: Stouten
  - claim: Estimating the channel helps on the second microphone
    system: {frontend: conv-mbfe}
    baseline: {frontend: mbfe}
    within: {backend: dnn, condition: "*second-mic"}
    paper: "5.9%"
    source: Stouten
  - claim: The phase-averaged filter beats no enhancement
    system: {frontend: pa-pf}
    baseline: {frontend: plain-mfcc}
    within: {backend: dnn, condition: "*dB"}
    paper: up to 17%
    source: Faubel
  - claim: It beats the standard filter
    system: {frontend: pa-pf}
    baseline: {frontend: std-pf}
    within: {backend: dnn, condition: "*dB"}
    source: Faubel
  - claim: "ARMA cepstra, with our envelope floor, beat mel energies"
    system: {frontend: arma-spectrogram}
    baseline: {frontend: plain-fbank}
    within: {backend: dnn, condition: "*dB"}
    paper: "35%"
    source: Ganapathy
  - claim: They beat AR cepstra with that floor
    system: {frontend: arma-spectrogram}
    baseline: {frontend: ar-spectrogram}
    within: {backend: dnn, condition: "*dB"}
    paper: "9%"
    source: Ganapathy
