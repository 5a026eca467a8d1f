include: input-noise-0.yaml
setup: input-noise-1
title: Input noise of variance 1
dnn: {input_noise: 1}
