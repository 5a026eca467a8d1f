"""The back-ends, by the names that configs and ``--backend`` use."""

from frontbench.backends.hybrid.backend import DnnBackend, GmmBackend
from frontbench.backends.seam import Backend

BACKENDS: dict[str, type[Backend]] = {"gmm": GmmBackend, "dnn": DnnBackend}
