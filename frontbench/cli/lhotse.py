"""``frontbench lhotse``: Lhotse's own command line, with our extractors registered."""

# Lhotse lists the known extractors while its commands are imported, so ours come first.
import frontends  # noqa: F401

# isort: split
from lhotse.bin.lhotse import cli

__all__ = ["cli"]
