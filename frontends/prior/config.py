"""The options that the model-based front-ends share."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Literal, Self

from frontbase.options import Range, added
from frontends.config import MelConfig, OutputConfig

#: The corpora that the package has priors from.
SUPPLIED = ("an4", "librispeech")
_NARROW_RATE, _WIDE_RATE = 8000, 16000
#: Stouten et al.'s frame length, for which AN4 has priors besides the default.
_LONG_FRAME = 0.032


@dataclass(frozen=True, kw_only=True)
class PriorConfig(OutputConfig):
    """The prior, and where the noise is measured.

    Attributes:
        prior: ``an4``, ``librispeech`` or a file from ``fit``. The default is ``an4`` on the
            analyses that it was trained with, and ``librispeech`` on any other.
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
    def has_own_prior(self) -> bool:
        """Whether ``prior`` is a file. One that exists wins over a supplied prior's name."""
        return bool(self.prior) and (self.prior not in SUPPLIED or Path(self.prior).is_file())

    @property
    def supplied_prior(self) -> Path:
        """The file of AN4's prior for this rate, frame length and level."""
        return self._supplied_file("an4")

    def for_prior(self) -> Self:
        """The options that the model runs with: its prior's analysis, and that prior's file."""
        if self.has_own_prior:
            return self
        if self.prior:
            return self._for_supplied(self.prior)
        an4 = self._for_supplied("an4")
        return an4 if an4.analysis == self.analysis else self._for_supplied("librispeech")

    def _for_supplied(self, corpus: str) -> Self:
        rate = _WIDE_RATE if self.sampling_rate >= _WIDE_RATE else _NARROW_RATE
        trained = MelConfig(sampling_rate=rate)
        if corpus == "an4" and self.frame_length == _LONG_FRAME:
            trained = replace(trained, frame_length=_LONG_FRAME)
        config = replace(self, output="fbank", **trained.analysis)
        return replace(config, prior=str(config._supplied_file(corpus)))

    def _supplied_file(self, corpus: str) -> Path:
        name = f"{corpus}_{self.sampling_rate}"
        if self.frame_length == _LONG_FRAME:
            name += "_32ms"
        if not self.normalize_level:
            name += "_absolute"
        return Path(__file__).with_name(f"{name}.npz")
