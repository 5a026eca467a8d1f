# Every single-channel front-end under the network, and the recipe's five under the GMM/HMM too.
include: an4.yaml
conditions:
  - noises: [factory1, babble, pink, leopard]
    snrs: [0, 6, 12]
  - noises: [factory1, babble, pink, leopard]
    snrs: [6]
    channel: second-mic
frontends:
  [plain-fbank, plain-mfcc, postfilt, powerfilt, psil, mbfe, conv-mbfe, std-pf, pa-pf,
   ar-spectrogram, arma-spectrogram, pncc, cj-rasta-plp, pac-mfcc, afe, noisereduce.yaml, robust]
only:
  - {backend: dnn}
  - {frontend: [plain-*, postfilt, powerfilt, psil]}
repeats: 3
repeated: {frontend: [plain-mfcc, mbfe, robust]}
tables: [tables/modern.yaml]
