"""The systems that the papers compare with."""

from frontends.baselines import plain  # noqa: F401  (importing registers the extractors)
