"""``robust-v2`` and ``robust-stream``: one network that removes noise and late reverberation."""

from frontends.enhancers.neural import extractors  # noqa: F401  (importing registers them)
