"""Spectrograms from autoregressive moving-average models of sub-band envelopes.

S. Ganapathy, "Robust Speech Processing Using ARMA Spectrogram Models", 2015. Equation and
section numbers here are that paper's.
"""

from frontends.ganapathy import extractors  # noqa: F401  (importing registers the extractors)
