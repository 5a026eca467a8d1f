"""The neural denoisers, which remove noise and late reverberation."""

from frontends.enhancers.neural import extractors  # noqa: F401  (importing registers them)
