include: couvreur-receivers.yaml
title: The method beside its oracles, where equation 6 is exact
description: ""
columns:
  - {label: one microphone, frontend: one-mic}
  - {label: as printed, frontend: paper_subband-ica}
  - {label: equal-priors, frontend: equal-priors}
  - {label: subband-ica, frontend: subband-ica}
  - {label: oracle-geometry, frontend: oracle-geometry}
  - {label: oracle-wer, frontend: oracle-wer}
