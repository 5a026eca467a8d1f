"""The design of the advanced front-end of ETSI ES 202 050. It is not bit-exact.

The standard's thresholds are for 16-bit samples at 8 kHz and 100 frames a second. Audio is scaled
to that range here, and lengths in samples grow with the sampling rate.
"""

from frontends.baselines.afe import extractor  # noqa: F401  (importing registers the extractor)
