# The papers' single-channel front-ends and their baselines under the network, and five under the
# GMM/HMM too.
include: an4.yaml
frontends:
  [plain-fbank, plain-mfcc, postfilt, powerfilt, psil, mbfe, conv-mbfe, std-pf, pa-pf,
   ar-spectrogram, arma-spectrogram, pncc, cj-rasta-plp, pac-mfcc, afe, noisereduce.yaml, robust,
   robust-v2]
backends: [gmm, dnn]
only:
  - {backend: dnn}
  - {frontend: [plain-*, postfilt, powerfilt, psil]}
repeats: 3
repeated: {frontend: [plain-mfcc, mbfe, robust-v2]}
tables: [tables/modern.yaml]
