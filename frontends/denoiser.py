"""Until its importers have switched to :mod:`frontends.enhancers.base`."""

from frontends.enhancers.base import blend, checked_strength
from frontends.samples import check_rate

__all__ = ["blend", "check_rate", "checked_strength"]
