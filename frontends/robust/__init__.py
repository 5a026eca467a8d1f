"""``robust``: the recommended single-channel front-end. docs/robust.md gives the design."""

from frontends.robust import extractor  # noqa: F401  (importing registers the extractor)
