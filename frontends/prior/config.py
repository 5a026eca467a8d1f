"""The options that the model-based front-ends share."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal

from frontends.config import OutputConfig
from frontends.options import Range, added

#: Stouten et al.'s frame length, for which priors are supplied besides the default.
_LONG_FRAME = 0.032


@dataclass(frozen=True, kw_only=True)
class EnhancerConfig(OutputConfig):
    """The prior, and where the noise is measured.

    Attributes:
        prior: A file from ``fit``. Without one, the package's prior for the analysis is used.
        num_gaussians: Size of the prior that ``fit`` trains.
        noise_estimator: Take the noise from the ``quietest`` frames, or from both ``edges``.
        noise_share: How many of the frames count as the quietest.
        edge_length: Seconds at each end that count as the edges.
        normalize_level: Bring the speech to the prior's level first. The papers do not.
        full_covariances: Use the prior's full covariances, or take its cepstra as independent.
    """

    prior: str | None = None
    num_gaussians: Annotated[int, Range(1, 4096)] = 128
    noise_estimator: Literal["quietest", "edges"] = "quietest"
    noise_share: Annotated[float, Range(0.01, 0.9)] = 0.25
    edge_length: Annotated[float, Range(0.01, 60)] = 0.3
    normalize_level: bool = added(True)
    full_covariances: bool = added(True)

    @property
    def supplied_prior(self) -> Path:
        """The file of the package's prior for this rate, frame length and level."""
        name = f"an4_{self.sampling_rate}"
        if self.frame_length == _LONG_FRAME:
            name += "_32ms"
        if not self.normalize_level:
            name += "_absolute"
        return Path(__file__).with_name(f"{name}.npz")
