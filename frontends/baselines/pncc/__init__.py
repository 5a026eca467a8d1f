"""Power-normalised cepstral coefficients.

C. Kim and R. M. Stern, "Power-Normalized Cepstral Coefficients (PNCC) for Robust Speech
Recognition", IEEE/ACM Transactions on Audio, Speech, and Language Processing, 2016.
"""

from frontends.baselines.pncc import extractor  # noqa: F401  (importing registers the extractor)
