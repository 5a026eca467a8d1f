"""``robust``: trained gains on mel bands, and a floor. docs/robust.md gives the design."""

from frontends.robust import extractor  # noqa: F401  (importing registers the extractor)
