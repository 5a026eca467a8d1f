# The strongest system on clean speech: LDA, speaker-adaptive training and unsupervised fMLLR.
format_version: 1
include: an4_tuning.yaml
dev_conditions: []
setup: adapted
title: Clean AN4 with speaker adaptation
description: Spliced cepstra with LDA, decoded again after unsupervised fMLLR for each speaker.
frontends: [plain-mfcc]
backends: [gmm, dnn]
passes: 2
only: [{backend: gmm}, {passes: 2}]
input: {normalize: cmn, normalize_by: speaker, deltas: 0, splice: 4, projection: lda, projected_dim: 40}
dnn: {units: 512, layers: 4, epochs: 16, dropout: 0.25, input_dropout: 0.2, context_step: 2}
# Wider, for the adapted GMM, about the same middle.
tuning: {penalties: [-7.5, -4, -3, -2, -1, 0.5, 2, 4, 6.5, 9.5, 13]}
