"""``robust-array`` and ``delay-and-sum``: several microphones in, and one channel out.

Spectra are complex64 (F, C, T): F frequencies, C channels and T frames. Masks are (F, T).
"""

from frontends.enhancers.array import extractors  # noqa: F401  (importing registers them)
