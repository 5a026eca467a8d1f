include: couvreur1.yaml
title: "Our variant of the ICA"
within: {frontend: subband-ica}
figures: []
