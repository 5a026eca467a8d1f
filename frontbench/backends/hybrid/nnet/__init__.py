"""The neural acoustic models, a perceptron and a TDNN, and their training."""
