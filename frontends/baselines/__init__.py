"""The systems that the papers compare with."""

from frontends.baselines import afe, pac, plain, pncc, rasta  # noqa: F401  (these register)
