source: Couvreur
title: The method beside its oracles
description: >
  `equal-priors` is the printed method with the classes' priors divided out of equation 15, and with
  other choices where the paper is silent. `subband-ica` is our variant. Delay-and-sum is told where
  the talker is, and comb-filters a noise that is identical at both microphones. `oracle-geometry` is
  told the distances and the SNRs, and uses the one vector that leaves the least noise.
  **`oracle-wer` sees the transcript**: of 12 vectors, it keeps for each utterance the one with the
  fewest word errors, so part of its gain is luck. Both oracles unmix the bands, as the paper does.
  `subband-ica` unmixes each FFT bin, and so can beat them.
corner: located, diffuse SNR
rows:
  - {label: "∞, ∞", condition: "*located_none_diffuse_none"}
  - {label: "∞, 10 dB", condition: "*located_none_diffuse_10dB"}
  - {label: "∞, 0 dB", condition: "*located_none_diffuse_0dB"}
  - {label: "10 dB, ∞", condition: "*located_10dB_diffuse_none"}
  - {label: "0 dB, ∞", condition: "*located_0dB_diffuse_none"}
  - {label: "10 dB, 10 dB", condition: "*located_10dB_diffuse_10dB"}
  - {label: "10 dB, 0 dB", condition: "*located_10dB_diffuse_0dB"}
  - {label: "0 dB, 10 dB", condition: "*located_0dB_diffuse_10dB"}
  - {label: "0 dB, 0 dB", condition: "*located_0dB_diffuse_0dB"}
columns:
  - {label: one microphone, frontend: one-mic}
  - {label: delay-and-sum, frontend: delay-and-sum}
  - {label: as printed, frontend: paper_subband-ica}
  - {label: equal-priors, frontend: equal-priors}
  - {label: subband-ica, frontend: subband-ica}
  - {label: oracle-geometry, frontend: oracle-geometry}
  - {label: oracle-wer, frontend: oracle-wer}
