"""Model-based feature enhancement (MBFE), with and without a channel estimate.

V. Stouten, H. Van hamme and P. Wambacq, "Joint Removal of Additive and Convolutional Noise with
Model-Based Feature Enhancement", 2004. Equation and section numbers here are that paper's.
"""

from frontends.stouten import extractors  # noqa: F401  (importing registers the extractors)
