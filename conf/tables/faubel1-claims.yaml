# The claims alone, for data without the paper's three noises.
include: faubel1.yaml
title: "The claims of Faubel et al.'s table 1"
rows: []
columns: []
figures: []
