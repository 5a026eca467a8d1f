"""Front-ends from a two-component model of the magnitude spectrogram.

G. Lathoud, M. Magimai.-Doss and B. Mesot, "A Spectrogram Model for Enhanced Source Localization
and Noise-Robust ASR", 2005. Equation and section numbers in this package are that paper's.
"""

from frontends.lathoud import activity, extractors  # noqa: F401  (importing registers the extractors)
