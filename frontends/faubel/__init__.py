"""Particle-filter noise compensation, with the standard and the phase-averaged model.

F. Faubel, J. McDonough and D. Klakow, "A Phase-Averaged Model for the Relationship between Noisy
Speech, Clean Speech and Noise in the log-Mel Domain", 2008. Equation numbers are that paper's.
"""

from frontends.faubel import extractors  # noqa: F401  (importing registers the extractors)
