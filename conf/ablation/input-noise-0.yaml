# Noise on a network's input is its counterpart of a GMM's variance floor. For an4 --task dev.
include: ../an4_dev.yaml
setup: input-noise-0
title: No noise on the network's input
description: Held-out training speakers of CMU AN4, in the first half of four everyday noises.
frontends: [plain-mfcc, postfilt, psil]
