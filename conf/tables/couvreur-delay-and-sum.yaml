include: couvreur1.yaml
title: "Delay-and-sum, which the paper does not try"
within: {frontend: delay-and-sum}
figures: []
