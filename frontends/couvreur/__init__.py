"""Independent component analysis of sub-band energies, steered by an acoustic model.

L. Couvreur and C. Ris, "Model-Based Independent Component Analysis for Robust Multi-Microphone
Automatic Speech Recognition". Equation numbers here are that paper's.
"""

from frontends.couvreur import extractor  # noqa: F401  (importing registers the extractor)
