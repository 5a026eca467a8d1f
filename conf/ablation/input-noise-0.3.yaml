include: input-noise-0.yaml
setup: input-noise-0_3
title: Input noise of variance 0.3
dnn: {input_noise: 0.3}
