include: aurora2-equidistant.yaml
setup: energies
title: Aurora-2 digits at two simulated microphones, mixed as energies
description: >
  The first scene, but the sources' short-time energies are added, as the paper's equation 6 assumes.
  There are no cross terms, so the right vector restores the clean speech. No microphone works so.
array:
  scene: {label: energies, mixing: energies}
  receivers: [one-mic, paper_subband-ica, equal-priors, subband-ica, oracle-geometry, oracle-wer]
tables: [../tables/couvreur-energies.yaml]
