# All of aurora_multi.yaml, and the front-ends of Ganapathy's claims under the same network.
include: aurora_multi.yaml
frontends:
  [plain-fbank, plain-mfcc, conv-mbfe, arma-spectrogram, robust, afe, paper/ar-spectrogram,
   paper/arma-spectrogram]
tables: [../tables/ganapathy1.yaml]
